import { spawn } from "node:child_process";
import { realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { LIMITS } from "../../src/model/limits.ts";
import { SandboxProcess } from "../../src/runtime/sandbox-process.ts";
import { temporaryFolder } from "../support/store.ts";

// The second isolation layer: the sandbox process. A source cannot observe it from inside its vm context, so these
// tests start the process with its real flags, limits and environment, but with a script of their own as entry point.

vi.mock("node:child_process", async (importOriginal) => {
  const original = await importOriginal();
  return { ...original, spawn: vi.fn(original.spawn) };
});

/** Evaluates `expression` in a sandbox process, and returns `{ value }`, or `{ error }` with a code or class name. */
async function evaluateInProcess(expression, mayInspect = false) {
  const entry = join(realpathSync(temporaryFolder()), "entry.cjs");
  writeFileSync(
    entry,
    `const fs = require("node:fs");
    let outcome;
    try { outcome = { value: ${expression} } } catch (error) { outcome = { error: error.code ?? error.name } }
    // The first frame responds to the boot request.
    for (const text of ["", JSON.stringify(outcome)]) {
      const header = Buffer.alloc(4);
      header.writeUInt32LE(Buffer.byteLength(text));
      fs.writeSync(1, Buffer.concat([header, Buffer.from(text)]));
    }`,
  );
  const realSpawn = spawn.getMockImplementation();
  spawn.mockImplementationOnce((command, args, options) => {
    const redirected = args.map((arg) => arg.replace(args.at(-1), entry));
    return realSpawn(command, redirected, options);
  });
  const sandbox = new SandboxProcess(mayInspect);
  onTestFinished(() => {
    sandbox.end();
    return sandbox.ended;
  });
  return JSON.parse(await sandbox.request({ op: "unload", id: 0 }));
}

describe.for([
  { kind: "a sandbox process", mayInspect: false },
  { kind: "a sandbox process for line debugging", mayInspect: true },
])("$kind", ({ mayInspect }) => {
  const evaluate = (expression) => evaluateInProcess(expression, mayInspect);

  test("does not inherit the environment", async () => {
    vi.stubEnv("ESTUI_TEST_MARKER", "set");
    onTestFinished(() => vi.unstubAllEnvs());
    expect(await evaluate("'ESTUI_TEST_MARKER' in process.env")).toEqual({ value: false });
  });

  test("has frozen built-ins", async () => {
    const expression = "[Object.prototype, Array.prototype, Function.prototype].every(Object.isFrozen)";
    expect(await evaluate(expression)).toEqual({ value: true });
  });

  test("cannot compile code from a string", async () => {
    expect(await evaluate("Function('return 1')()")).toEqual({ error: "EvalError" });
  });

  test("has a capped heap", async () => {
    const { value } = await evaluate("require('node:v8').getHeapStatistics().heap_size_limit");
    // V8's figure includes the young generation.
    expect(value).toBeGreaterThanOrEqual(LIMITS.sandboxHeapBytes);
    expect(value).toBeLessThan(1.1 * LIMITS.sandboxHeapBytes);
  });

  test.runIf(process.platform === "linux")("cannot allocate a typed array of three times the heap cap", async () => {
    const expression = `new Uint8Array(${3 * LIMITS.sandboxHeapBytes}).length`;
    expect(await evaluate(expression)).toEqual({ error: "RangeError" });
  });
});

test.for([
  ["reading a file", (path) => `fs.readFileSync(${path}, 'utf8')`],
  ["writing a file", (path) => `fs.writeFileSync(${path}, 'changed')`],
  ["starting a process", () => "require('node:child_process').spawnSync(process.execPath, ['--version']).status"],
])("the permission model denies %s", async ([, toExpression]) => {
  const path = join(temporaryFolder(), "file.txt");
  writeFileSync(path, "text");
  expect(await evaluateInProcess(toExpression(JSON.stringify(path)))).toEqual({ error: "ERR_ACCESS_DENIED" });
});
