import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { foldProjection } from "../../src/library/fold-projection.ts";
import { Stepper } from "../../src/ops/debugger/stepper.ts";
import { outcomeOfFold } from "../../src/ops/projections/query.ts";
import { event, openStore, project, stateOf } from "../support/store.ts";

const LISTER = readFileSync("test/support/list-built-ins.js", "utf8");

/** The package test checks the same list on the newer versions of Node. */
const BUILT_INS = readFileSync("test/runtime/built-ins.txt", "utf8").trimEnd().split("\n");

async function stateAfter(source) {
  return (await foldProjection(source, [{ stream: "in", type: "A", data: {} }])).state;
}

const giving = (expression) => `fromAll().when({ A: () => (${expression}) })`;

test("the engine and a query have exactly the listed built-ins", async () => {
  const store = await openStore();
  await store.streams.append("in", [event("A")]);
  await project(store, "p", LISTER);
  expect(await stateOf(store, "p")).toEqual(BUILT_INS);
  expect(JSON.parse((await outcomeOfFold(store.streams, LISTER)).partitions[0].state)).toEqual(BUILT_INS);
});

test("every polyfilled name is there before the first of them is used", async () => {
  const paths = BUILT_INS.flatMap((line) => {
    const [owner, keys] = line.split(": ");
    // These owners are polyfills themselves, or have no name.
    if (/^(\(|TypedArray|Iterator$|.*Disposable|Suppressed)/.test(owner)) return [];
    const path = owner.replace("Iterator.prototype", "[].values()");
    return keys.split(" ").flatMap((key) => (key.startsWith("[") ? [] : [`"${key}" in ${path} || "${owner}.${key}"`]));
  });
  expect(paths.length).toBeGreaterThan(500);
  expect(await stateAfter(giving(`[${paths}].filter((found) => found !== true)`))).toEqual([]);
});

test("a polyfill can be used while the source loads", async () => {
  const source = `const groups = Object.groupBy([1, 2], (n) => (n % 2 ? "odd" : "even")); ${giving("groups")}`;
  expect(await stateAfter(source)).toEqual({ odd: [1], even: [2] });
});

test("the polyfills work in a source that takes global names for itself, and adds to all objects", async () => {
  const source = `var Map = "mine", Set = null; class Symbol {}; function Iterator() { return "mine" }
    Object.prototype.everywhere = 1
    ${giving("[[1, 2].values().map((n) => n * 2).toArray(), Map, Iterator(), Object.keys(Object.prototype)]")}`;
  expect(await stateAfter(source)).toEqual([[2, 4], "mine", "mine", ["everywhere"]]);
});

test("a source's own polyfill stays", async () => {
  const source = `Object.groupBy = () => "mine"; ${giving("[Math.sumPrecise([1, 2]), Object.groupBy()]")}`;
  expect(await stateAfter(source)).toEqual([3, "mine"]);
});

test("the debugger steps over the loading of the polyfills", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.append("in", [event("A")]);
  const source = "fromAll().when({ A(s) {\n s.sum = Math.sumPrecise([1, 2])\n s.isDone = true\n} })";
  const stepper = await Stepper.open(store, { source });
  onTestFinished(() => stepper.close());
  await stepper.goTo(0);
  const session = await stepper.stepInto({ lines: [] });
  onTestFinished(() => session.close());
  expect([(await session.move("over")).line, await session.evaluate("s")]).toEqual([3, '{"sum":3}']);
});
