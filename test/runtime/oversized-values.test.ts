import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { LIMITS } from "../../src/model/limits.ts";
import { Stepper } from "../../src/ops/debugger/stepper.ts";
import { serialise } from "../../src/runtime/realm/serialise.ts";
import { numbered, openStore, project, stateOf } from "../support/store.ts";

/** Small in memory, with JSON of terabytes and of gigabytes. */
const VALUES = [
  {
    name: "an object that holds its parts twice",
    make: "let big = { a: 1 }; for (let n = 0; n < 40; n++) big = { a: big, b: big }",
    hint: "the same object in several places",
    start: '{"a":{"a":{"a":',
  },
  {
    name: "a sparse array",
    make: "const big = []; big[900_000_000] = 1",
    hint: "an array of length 900,000,001, whose gaps are saved as null",
    start: "[null,null,null,",
  },
];

async function run(source, events = numbered("A", 1)) {
  const store = await openStore();
  await store.streams.append("in", events);
  const { fault } = await project(store, "p", source, { emit: true });
  return { store, fault, log: await store.projections.log("p") };
}

const handling = (body) => `fromStream('in').when({ A(s, e) { ${body} } })`;

for (const { name, make, hint, start } of VALUES) {
  test.for([
    ["The state", handling("return big")],
    ["The shared state", "fromStream('in').when({ $initShared: () => big, A() {} })"],
    ["The result", `${handling("")}.transformBy(() => big)`],
    ["The emitted event", handling("emit('out', 'B', big)")],
    ["The emitted event", handling("linkTo('out', e, { big })")],
  ])(`${name} is one fault: %s, in %s`, async ([what, source]) => {
    const { fault, log } = await run(`${make}; ${source}`);
    expect(fault).toMatchObject({ code: "too-large", event: { revision: 0 } });
    expect(fault.message).toContain(`${what} is over the limit of 16 MiB. It holds ${hint}`);
    expect(log.filter(({ level }) => level === "warning")).toEqual([]);
  });

  test(`${name} is cut short when it is logged or thrown`, async () => {
    const { fault, log } = await run(handling(`${make}; log(big); throw big`));
    const texts = [...log.filter(({ level }) => level === "log").map(({ text }) => text), fault.message];
    expect(texts.map((text) => [text.slice(0, start.length), text.length])).toEqual(
      Array(2).fill([start, LIMITS.logLineLength + 1]),
    );
  });

  test(`${name} is cut short as the message of an error`, async () => {
    const { fault } = await run(handling(`${make}; throw Object.assign(Error(), { message: big })`));
    expect(fault.message.slice(0, 100)).toContain(`{"message":${start}`);
  });

  test(`the debugger shows the start of ${name}, and faults as the engine does`, async () => {
    const source = `fromStream('in').when({ A(s, e) {\n${make}\ndebugger\nreturn big\n} })`;
    const { store, fault } = await run(source);
    const stepper = await Stepper.open(store, { source });
    try {
      await stepper.run([]);
      expect(stepper.current.fault).toEqual(fault);
      await expect(stepper.evaluate(`(() => { ${make}; return big })()`)).rejects.toThrow("over the limit of 16 MiB");
      const session = await stepper.stepInto({ lines: [] });
      onTestFinished(() => session.close());
      const { variables } = await session.move("continue");
      expect(variables.find((variable) => variable.name === "big").value.slice(0, start.length)).toBe(start);
      expect((await session.evaluate("big")).slice(0, start.length)).toBe(start);
    } finally {
      await stepper.close();
    }
  });
}

test("a large state is as it was before the event that made it too large", async () => {
  const source = handling("s.pad = 'x'.repeat(5000); s.byId ??= []; s.byId[e.body.n === 37 ? 9e8 : e.body.n] = 1");
  const { store, fault } = await run(source, numbered("A", 100));
  expect([fault.event.revision, (await stateOf(store, "p")).byId]).toEqual([37, Array(37).fill(1)]);
});

test("a large object that refers to itself is refused for that, and not for its size", () => {
  const state = { text: "x".repeat(1e6) };
  state.self = state;
  expect(() => serialise(state, LIMITS.stateBytes, "It")).toThrow("refers to itself");
});

test("an object that is held twice is refused where it lies too deep", () => {
  const part = { inner: { text: "x".repeat(20_000) } };
  const nested = (levels) => Array.from({ length: levels }).reduce((inner) => [inner], part);
  expect(serialise([part, nested(61)], Infinity, "It")).toBe(JSON.stringify([part, nested(61)]));
  expect(() => serialise([part, nested(62)], Infinity, "It")).toThrow("64 levels");
});

test("a value is saved exactly up to the limit, with gaps, repeats and many items", () => {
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
