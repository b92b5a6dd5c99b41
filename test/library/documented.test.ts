import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { bodies, event, openStore, temporaryFolder } from "../support/store.ts";

const runNode = (args, cwd = ".") =>
  promisify(execFile)(process.execPath, args, { cwd }).catch((error) =>
    Promise.reject(new Error(error.stdout + error.stderr)),
  );

/** Creates a folder in which `estui` is the only installed package. */
function createApplicationFolder() {
  const folder = temporaryFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve("."), join(folder, "node_modules/estui"));
  return folder;
}

const compile = (folder, ...args) =>
  runNode([resolve("node_modules/typescript/bin/tsc"), "--module", "nodenext", "--target", "es2023", ...args], folder);

test("each example in the manual compiles, and prints what its comments say", async () => {
  const examples = [...readFileSync("docs/library.md", "utf8").matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);
  const folder = createApplicationFolder();
  for (const [index, code] of examples.entries()) writeFileSync(join(folder, `${index}.mts`), code);
  await compile(folder, "--strict", ...examples.map((_, index) => `${index}.mts`));
  const printed = await Promise.all(examples.map(async (_, index) => (await runNode([`${index}.mjs`], folder)).stdout));
  const expectedOutputs = examples.map((code) =>
    [...code.matchAll(/console\.log\(.*; \/\/ (.*\n)/g)].map(([, line]) => line).join(""),
  );
  expect([examples.length, printed]).toEqual([5, expectedOutputs]);
});

test("the declared globals accept a valid projection, and catch a misspelt field", async () => {
  const folder = createApplicationFolder();
  const source = (field) => `/// <reference types="estui/projection" />
    fromCategory("a").foreachStream().when({ $init: () => ({}), A(s, e) { emit("b", e.${field}, s) } }).outputState()`;
  writeFileSync(join(folder, "valid.js"), source("eventType"));
  writeFileSync(join(folder, "misspelt.js"), source("eventtype"));
  const failure = await compile(folder, "--allowJs", "--checkJs", "--noEmit", "valid.js", "misspelt.js").catch(
    (error) => error,
  );
  expect(failure.message).toMatch(/^misspelt\.js.*'eventType'\?\n$/);
});

test("the library loads no React, and does not define the global proto that an application's own client uses", async () => {
  const folder = createApplicationFolder();
  const script = `const { openStore } = await import("estui");
    await (await openStore("esdb://127.0.0.1:2113?tls=false")).close();
    console.log(typeof globalThis.proto)`;
  expect((await runNode(["--input-type=module", "-e", script], folder)).stdout).toBe("undefined\n");
  const loaded = new Set(["dist/index.js"]);
  for (const file of loaded) {
    const code = readFileSync(file, "utf8");
    expect(code, file).not.toContain("useSyncExternalStore");
    for (const [, path] of code.matchAll(/(?:from|import\(?)"(\.[^"]+\.js)"/g)) loaded.add(join(file, "..", path));
  }
  expect(loaded.size).toBeGreaterThan(3);
});

test("the example processor answers each message once even if it comes again, and parks a bad one", async () => {
  const store = await openStore();
  const shipping = { stream: "shipping_in", group: "shipping" };
  const messages = [event("PaymentTaken", { order: 7 }), event("ItemsPicked"), event("ItemsPicked", { order: 7 })];
  await store.streams.append("shipping_in", messages);
  const folder = createApplicationFolder();
  cpSync("fixtures/examples/messaging/shipping-processor.mjs", join(folder, "processor.mjs"));
  async function runUntilAnswered() {
    const child = spawn(process.execPath, ["processor.mjs", store.path], { cwd: folder, stdio: [0, "pipe", 2] });
    onTestFinished(() => void child.kill("SIGKILL"));
    const [output] = await once(child.stdout, "data");
    child.kill("SIGINT");
    return [String(output), (await once(child, "exit"))[0]];
  }
  expect(await runUntilAnswered()).toEqual(["Answered order 7.\n", 0]);
  await expect.poll(() => store.subscriptions.status(shipping)).toMatchObject({ parked: 1, lag: 0, consumers: [] });
  await store.subscriptions.delete(shipping);
  expect(await runUntilAnswered()).toEqual(["Answered order 7.\n", 0]);
  expect(await bodies(store, "shipping_staged")).toEqual([{ order: 7 }, { order: 7 }]);
});
