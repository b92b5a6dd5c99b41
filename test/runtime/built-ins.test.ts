import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { foldProjection } from "../../src/library/fold-projection.ts";
import { resultOfFold } from "../../src/ops/projections/query.ts";
import { openLineSession, openStepper } from "../ops/debugger/open-stepper.ts";
import { event, openStore, project, stateOf } from "../support/store.ts";

const LIST_BUILT_INS_SOURCE = readFileSync("test/support/list-built-ins.js", "utf8");

/** The package test checks the same list on the newer versions of Node. */
const BUILT_INS = readFileSync("test/runtime/built-ins.txt", "utf8").trimEnd().split("\n");

async function stateAfter(source) {
  return (await foldProjection(source, [{ stream: "in", type: "A", data: {} }])).state;
}

const sourceReturning = (expression) => `fromAll().when({ A: () => (${expression}) })`;

test("the engine and a query have exactly the listed built-ins", async () => {
  const store = await openStore();
  await store.streams.append("in", [event("A")]);
  await project(store, "p", LIST_BUILT_INS_SOURCE);
  expect(await stateOf(store, "p")).toEqual(BUILT_INS);
  expect(JSON.parse((await resultOfFold(store.streams, LIST_BUILT_INS_SOURCE)).partitions[0].state)).toEqual(BUILT_INS);
});

test("every polyfilled name exists before the polyfills are loaded", async () => {
  const paths = BUILT_INS.flatMap((line) => {
    const [owner, keys] = line.split(": ");
    // These owners are polyfills themselves, or have no name.
    if (/^(\(|TypedArray|Iterator$|.*Disposable|Suppressed)/.test(owner)) return [];
    const path = owner.replace("Iterator.prototype", "[].values()");
    return keys.split(" ").flatMap((key) => (key.startsWith("[") ? [] : [`"${key}" in ${path} || "${owner}.${key}"`]));
  });
  expect(paths.length).toBeGreaterThan(500);
  expect(await stateAfter(sourceReturning(`[${paths}].filter((found) => found !== true)`))).toEqual([]);
});

test("a polyfill can be used while the source loads", async () => {
  const source = `const groups = Object.groupBy([1, 2], (n) => (n % 2 ? "odd" : "even")); ${sourceReturning("groups")}`;
  expect(await stateAfter(source)).toEqual({ odd: [1], even: [2] });
});

test("the polyfills work in a source that redeclares globals and extends Object.prototype", async () => {
  const source = `var Map = "mine", Set = null; class Symbol {}; function Iterator() { return "mine" }
    Object.prototype.everywhere = 1
    ${sourceReturning("[[1, 2].values().map((n) => n * 2).toArray(), Map, Iterator(), Object.keys(Object.prototype)]")}`;
  expect(await stateAfter(source)).toEqual([[2, 4], "mine", "mine", ["everywhere"]]);
});

test("a source's own polyfill is not replaced", async () => {
  const source = `Object.groupBy = () => "mine"; ${sourceReturning("[Math.sumPrecise([1, 2]), Object.groupBy()]")}`;
  expect(await stateAfter(source)).toEqual([3, "mine"]);
});

test("the debugger steps over the loading of the polyfills", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.append("in", [event("A")]);
  const source = "fromAll().when({ A(s) {\n s.sum = Math.sumPrecise([1, 2])\n s.isDone = true\n} })";
  const stepper = await openStepper(store, source);
  await stepper.goTo(0);
  const session = await openLineSession(stepper);
  expect([(await session.move("over")).line, await session.evaluate("s")]).toEqual([3, '{"sum":3}']);
});
