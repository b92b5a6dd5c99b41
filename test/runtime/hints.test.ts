import { afterAll, expect, test } from "vitest";
import { compile } from "../../src/runtime/compile.ts";
import { SandboxPool } from "../../src/runtime/sandbox-pool.ts";

const pool = new SandboxPool(1);
afterAll(() => pool.close());

const TYPESCRIPT = "This is TypeScript, and a projection is plain JavaScript";

test.for([
  ["fromAll().when({ A(state: State) {} })", TYPESCRIPT],
  ["interface State { n: number }\nfromAll()", TYPESCRIPT],
  ["fromAll().when({ A: (s, e) => e.body!.n as number })", TYPESCRIPT],
  ["fromAll().when({ A: (s: State) => s })", TYPESCRIPT],
  ["import type { State } from './state'\nfromAll()", TYPESCRIPT],
  ["fromAll().when<State>({ A() {} })", TYPESCRIPT],
  ["\nimport { sum } from './sum.js'", "cannot import anything. Bundle what it needs into it (line 2, column 1)"],
  ["const sum = require('./sum.js')", "require is not defined. A projection cannot import anything"],
  ["export default fromAll()", "cannot export anything. It is a plain script"],
  ["export const handlers = {}", "cannot export anything. It is a plain script"],
  ["module.exports = fromAll()", "module is not defined. A projection cannot export anything"],
  ["exports.handlers = {}", "exports is not defined. A projection cannot export anything"],
  ["fromStream(process.env.STREAM)", "nothing of Node or a browser"],
])("rejects %j with a hint about what a projection can use", async ([source, message]) => {
  await expect(compile(pool, source)).rejects.toThrow(message);
});

test.for(["fromAll().when({ A() { log(a: 1) } })", "fromAll().when({ A() {} B() {} })", "fromAll().when({", "await 1"])(
  "reports a syntax error without a hint for %j",
  async (source) => {
    await expect(compile(pool, source)).rejects.toThrow(/^(?!.*(TypeScript|A projection)).*\(line 1, column \d+\)$/);
  },
);

test.for([
  ["$Any", "$any"],
  ["$all", "$any"],
  ["any", "$any"],
  ["$INIT", "$init"],
  ["init", "$init"],
  ["$initshared", "$initShared"],
  ["$create", "$created"],
  ["$delete", "$deleted"],
])("warns that a handler named %s was probably meant as %s", async ([name, intended]) => {
  const { warnings } = await compile(pool, `fromAll().when({ ${name}() {} })`);
  expect(warnings).toEqual([expect.stringContaining(`type "${name}". Did you mean ${intended}?`)]);
});

test("real event types get no warning", async () => {
  const types = ["Created", "deleted", "Init", "$metadata", "$streamDeleted", "$>", "$@", "$UserCreated", "toString"];
  const { warnings } = await compile(pool, `fromAll().when({ ${types.map((type) => `"${type}"() {}`)} })`);
  expect(warnings).toEqual([]);
});

test("an $init that is not a function gets a warning", async () => {
  const { warnings } = await compile(pool, "fromAll().when({ $init: { n: 0 }, A() {} })");
  expect(warnings).toEqual([expect.stringContaining("$init is ignored, as it is not a function")]);
});
