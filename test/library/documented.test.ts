import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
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
  expect([examples.length, printed]).toEqual([4, expectedOutputs]);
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

test("the example processor handles each message once, even when its checkpoint is lost", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.append("shipping_in", [event("PaymentTaken", { order: 7 }), event("ItemsPicked", { order: 7 })]);
  const folder = createApplicationFolder();
  cpSync("fixtures/examples/messaging/shipping-processor.mjs", join(folder, "processor.mjs"));
  const run = async () => (await runNode(["processor.mjs", store.path], folder)).stdout;
  expect([await run(), await run()]).toEqual(["Answered up to order 7.\n", "Nothing new.\n"]);
  await store.streams.delete("$read-model-shipping");
  expect([await run(), await bodies(store, "shipping_staged")]).toEqual([
    "Answered up to order 7.\n",
    [{ order: 7 }, { order: 7 }],
  ]);
});
