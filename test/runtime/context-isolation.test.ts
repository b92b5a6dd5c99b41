import { expect, test } from "vitest";
import { sandboxesOf } from "../support/process-table.ts";
import { numbered, openStore, project, settle, stateOf } from "../support/store.ts";

// The first isolation layer: the projection's vm context. The second is tested in process-isolation.test.ts.

/** A reload on a busy machine would reset the top-level variables in which these sources record what happened. */
const OPTIONS = { emit: true, config: { projectionExecutionTimeout: 120_000 } };

async function runProjection(source) {
  const store = await openStore();
  await store.streams.append("in", numbered("A", 2));
  return { store, ...(await project(store, "p", source, OPTIONS)) };
}

async function stateAfter(source) {
  const { store, fault } = await runProjection(source);
  expect(fault).toBeUndefined();
  return stateOf(store, "p");
}

test("the context has only JavaScript's globals and the projection API", async () => {
  const names = await stateAfter("fromStream('in').when({ A: () => Object.getOwnPropertyNames(globalThis) })");
  expect(names.filter((name) => /^[a-z]/.test(name)).sort()).toEqual(
    `copyTo decodeURI decodeURIComponent emit encodeURI encodeURIComponent escape eval globalThis isFinite isNaN
     linkStreamTo linkTo log parseFloat parseInt undefined unescape`.split(/\s+/),
  );
  expect(names.filter((name) => /Buffer$|WebAssembly|Atomics/.test(name))).toEqual(["ArrayBuffer"]);
});

test("every object that a source receives belongs to its own context", async () => {
  // The global object always passes `instanceof`. If an outside object backs it, what it inherits does not.
  const foreign = await stateAfter(`
    const caught = (run) => { try { run() } catch (error) { return error } }
    const chain = fromStream('in')
    const received = { chain, when: chain.when, fromStream, log, globalThis, error: caught(() => fromStream(1)) }
    Object.assign(received, { globalConstructor: globalThis.constructor, globalMethod: globalThis.hasOwnProperty })
    chain.when({ A: function handler(s, e) {
      Object.assign(received, { s, e, body: e.body, emit, self: this, caller: handler.caller ?? {}, eval: caught(() => eval('1')) })
      return Object.keys(received).filter((name) => !(received[name] instanceof Object))
    } })`);
  expect(foreign).toEqual([]);
});

test.for(["eval('1')", "Function('return 1')", "emit.constructor('return 1')"])(
  "%s cannot compile code from a string",
  async (expression) => {
    const { fault } = await runProjection(`fromStream('in').when({ A() { ${expression} } })`);
    expect(fault?.message).toContain("Code generation from strings disallowed");
  },
);

test("a source that contains import() is rejected before any of it runs", async () => {
  const source = "throw new Error('it ran'); fromStream('in').when({ A() { import('./other.js') } })";
  expect((await runProjection(source)).fault?.message).toContain("cannot import anything");
});

test.for(["Error.prepareStackTrace = hook", "Error = { prepareStackTrace: hook }"])(
  "%s does not hook stack traces",
  async (statement) => {
    const state = await stateAfter(`
      let calls = 0
      const hook = () => { calls += 1 }
      ${statement}
      fromStream('in').when({ A: () => [typeof new TypeError().stack, calls] })`);
    expect(state).toEqual(["string", 0]);
  },
);

test("promise callbacks never run, and a rejected promise does not end the sandbox", async () => {
  const { store } = await runProjection(`
    const ran = []
    let handled = 0
    Promise.resolve().then(() => ran.push('from loading'))
    fromStream('in').when({ A() {
      Promise.resolve().then(() => ran.push('from a handler'))
      Promise.reject(1)
      return { ran, handled: ++handled }
    } })`);
  // A callback could run only between two requests to the sandbox, so this event must come in a later one.
  await store.streams.append("in", numbered("A", 1));
  await settle(store);
  expect(await stateOf(store, "p")).toEqual({ ran: [], handled: 3 });
});

test("projections in one process share no globals or prototypes", async () => {
  const store = await openStore({ threads: 1 });
  await store.streams.append("in", numbered("A", 1));
  const handler = "fromStream('in').when({ A: () => [typeof leak, typeof {}.leak] })";
  await project(store, "first", `Object.prototype.leak = globalThis.leak = 1; ${handler}`);
  await project(store, "second", handler);
  expect(sandboxesOf(process.pid)).toHaveLength(1);
  expect(await stateOf(store, "first")).toEqual(["number", "number"]);
  expect(await stateOf(store, "second")).toEqual(["undefined", "undefined"]);
});

test("a source may redeclare or replace built-ins", async () => {
  const state = await stateAfter(`
    var Map = 'mine', Set = null; function Date() {}
    JSON.parse = JSON.stringify = () => 'polyfill'
    Array.prototype.toJSON = () => 'polyfill'
    fromStream('in').partitionBy(() => '').when({ A(s, e) { emit('out', 'B', [1]); return [Map, e.body.n, e.created.length] } })`);
  expect(state).toEqual(["mine", 1, 28]);
});

test("a source that breaks a built-in that the runtime needs faults", async () => {
  const { stateReason } = await runProjection(
    "fromStream('in').when({ A() { Array.prototype.map = Array.prototype.filter = null } })",
  );
  expect(stateReason).toContain("changed a built-in");
});
