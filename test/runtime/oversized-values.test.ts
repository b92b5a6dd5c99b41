import { runInThisContext } from "node:vm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LIMITS } from "../../src/model/limits.ts";
import { serialise } from "../../src/runtime/realm/serialise.ts";
import { openLineSession, openStepper } from "../ops/debugger/open-stepper.ts";
import { numbered, openStore, project, stateOf } from "../support/store.ts";

/** Values that are small in memory, but whose JSON would take terabytes and gigabytes. */
const VALUES = [
  {
    name: "an object with repeated references",
    declaration: "let big = { a: 1 }; for (let n = 0; n < 40; n++) big = { a: big, b: big }",
    hint: "the same object in several places",
    start: '{"a":{"a":{"a":',
  },
  {
    name: "a sparse array",
    declaration: "const big = []; big[900_000_000] = 1",
    hint: "an array of length 900,000,001, whose gaps are saved as null",
    start: "[null,null,null,",
  },
];

async function runProjection(source, events = numbered("A", 1)) {
  const store = await openStore();
  await store.streams.append("in", events);
  const { fault } = await project(store, "p", source, { emit: true });
  return { store, fault, log: await store.projections.log("p") };
}

const sourceWithHandler = (body) => `fromStream('in').when({ A(s, e) { ${body} } })`;

for (const { name, declaration, hint, start } of VALUES) {
  test.for([
    ["The state", sourceWithHandler("return big")],
    ["The shared state", "fromStream('in').when({ $initShared: () => big, A() {} })"],
    ["The result", `${sourceWithHandler("")}.transformBy(() => big)`],
    ["The emitted event", sourceWithHandler("emit('out', 'B', big)")],
    ["The emitted event", sourceWithHandler("linkTo('out', e, { big })")],
  ])(`${name} faults without crashing the sandbox: %s, in %s`, async ([what, source]) => {
    const { fault, log } = await runProjection(`${declaration}; ${source}`);
    expect(fault).toMatchObject({ code: "too-large", event: { revision: 0 } });
    expect(fault.message).toContain(`${what} is over the limit of 16 MiB. It holds ${hint}`);
    // A busy machine can cause this one warning. The next test checks that slow serialising does not.
    const isStarvation = ({ text }) => text.startsWith("The sandbox was interrupted");
    expect(log.filter((line) => line.level === "warning" && !isStarvation(line))).toEqual([]);
  });

  test(`${name} is rejected in less than a second of processor time`, () => {
    const big = runInThisContext(`{ ${declaration}; big }`);
    const before = process.cpuUsage();
    expect(() => serialise(big, LIMITS.stateBytes, "It")).toThrow(hint);
    const { user, system } = process.cpuUsage(before);
    expect((user + system) / 1000).toBeLessThan(1_000);
  });

  test(`${name} is truncated when it is logged or thrown`, async () => {
    const { fault, log } = await runProjection(sourceWithHandler(`${declaration}; log(big); throw big`));
    const texts = [...log.filter(({ level }) => level === "log").map(({ text }) => text), fault.message];
    expect(texts.map((text) => [text.slice(0, start.length), text.length])).toEqual(
      Array(2).fill([start, LIMITS.logLineLength + 1]),
    );
  });

  test(`${name} is truncated as the message of an error`, async () => {
    const { fault } = await runProjection(
      sourceWithHandler(`${declaration}; throw Object.assign(Error(), { message: big })`),
    );
    expect(fault.message.slice(0, 100)).toContain(`{"message":${start}`);
  });

  test(`the debugger shows the start of ${name}, and faults as the engine does`, async () => {
    const source = `fromStream('in').when({ A(s, e) {\n${declaration}\ndebugger\nreturn big\n} })`;
    const { store, fault } = await runProjection(source);
    const stepper = await openStepper(store, source);
    await stepper.run([]);
    expect(stepper.current.fault).toEqual(fault);
    await expect(stepper.evaluate(`(() => { ${declaration}; return big })()`)).rejects.toThrow(
      "over the limit of 16 MiB",
    );
    const session = await openLineSession(stepper);
    const { variables } = await session.move("continue");
    expect(variables.find((variable) => variable.name === "big").value.slice(0, start.length)).toBe(start);
    expect((await session.evaluate("big")).slice(0, start.length)).toBe(start);
  });
}

test("a large state is rolled back to before the event that made it too large", async () => {
  const source = sourceWithHandler(
    "s.pad = 'x'.repeat(5000); s.byId ??= []; s.byId[e.body.n === 37 ? 9e8 : e.body.n] = 1",
  );
  const { store, fault } = await runProjection(source, numbered("A", 100));
  expect([fault.event.revision, (await stateOf(store, "p")).byId]).toEqual([37, Array(37).fill(1)]);
});

test("a large object that refers to itself is rejected for the cycle, and not for its size", () => {
  const state = { text: "x".repeat(1e6) };
  state.self = state;
  expect(() => serialise(state, LIMITS.stateBytes, "It")).toThrow("refers to itself");
});

test("an object that is referenced twice is rejected if one reference nests too deeply", () => {
  const part = { inner: { text: "x".repeat(20_000) } };
  const nested = (levels) => Array.from({ length: levels }).reduce((inner) => [inner], part);
  expect(serialise([part, nested(61)], Infinity, "It")).toBe(JSON.stringify([part, nested(61)]));
  expect(() => serialise([part, nested(62)], Infinity, "It")).toThrow("64 levels");
});

test("a value with holes, repeated references and many items is serialised up to exactly the size limit", () => {
  const items = fc.sparseArray(fc.jsonValue({ maxDepth: 2 }), { maxLength: 5_000, maxNumElements: 20, size: "max" });
  const property = fc.property(items, fc.integer({ min: 0, max: 3_000 }), (sparse, count) => {
    const dense = Array.from({ length: count }, (_, n) => ({ n }));
    const part = { sparse, dense };
    const value = [part, { part, sparse }, part, dense];
    const json = JSON.stringify(value);
    const bytes = Buffer.byteLength(json);
    expect(serialise(value, bytes, "It")).toBe(json);
    expect(() => serialise(value, bytes - 1, "It")).toThrow("over the limit");
  });
  fc.assert(property, { numRuns: 40 });
});
