import { expect, test } from "vitest";
import { numbered, openStore, project, stateOf } from "../support/store.ts";

async function stateAfter(source) {
  const store = await openStore();
  await store.streams.append("in", numbered("A", 2));
  const { stateReason } = await project(store, "p", source, { emit: true });
  return (await stateOf(store, "p")) ?? stateReason;
}

test("the context has the language's own globals and the projection's, and nothing of Node's", async () => {
  const names = await stateAfter("fromStream('in').when({ A: () => Object.getOwnPropertyNames(globalThis) })");
  expect(names.filter((name) => /^[a-z]/.test(name)).sort()).toEqual(
    `copyTo decodeURI decodeURIComponent emit encodeURI encodeURIComponent escape eval globalThis isFinite isNaN
     linkStreamTo linkTo log parseFloat parseInt undefined unescape`.split(/\s+/),
  );
  expect(names.filter((name) => /Buffer$|WebAssembly|Atomics/.test(name))).toEqual(["ArrayBuffer"]);
});

test("everything that a source is handed belongs to its own context", async () => {
  const foreign = await stateAfter(`
    const caught = (run) => { try { run() } catch (error) { return error } }
    const chain = fromStream('in')
    const handed = { chain, when: chain.when, fromStream, log, globalThis, refusal: caught(() => fromStream(1)) }
    chain.when({ A: function handler(s, e) {
      Object.assign(handed, { s, e, body: e.body, emit, self: this, caller: handler.caller ?? {}, eval: caught(() => eval('1')) })
      return Object.keys(handed).filter((name) => !(handed[name] instanceof Object))
    } })`);
  expect(foreign).toEqual([]);
});

test("a source cannot hook stack traces, and what it leaves pending never runs", async () => {
  const state = await stateAfter(`
    let ran = []
    Error.prepareStackTrace = () => ran.push('hook')
    Error = { prepareStackTrace: () => ran.push('other hook') }
    fromStream('in').when({ A() { Promise.resolve().then(() => ran.push('promise')); Promise.reject(1); new TypeError().stack; return ran } })`);
  expect(state).toEqual([]);
});

test("projections in one process share nothing", async () => {
  const store = await openStore({ threads: 1 });
  await store.streams.append("in", numbered("A", 1));
  await project(store, "first", "Object.prototype.leak = globalThis.leak = 1; fromStream('in').when({ A() {} })");
  await project(store, "second", "fromStream('in').when({ A: () => [typeof leak, typeof {}.leak] })");
  expect(await stateOf(store, "second")).toEqual(["undefined", "undefined"]);
});

test("a source may take the names of built-ins for itself", async () => {
  const state = await stateAfter(`
    var Map = 'mine', Set = null; function Date() {}
    JSON.parse = JSON.stringify = () => 'polyfill'
    Array.prototype.toJSON = () => 'polyfill'
    fromStream('in').partitionBy(() => '').when({ A(s, e) { emit('out', 'B', [1]); return [Map, e.body.n, e.created.length] } })`);
  expect(state).toEqual(["mine", 1, 28]);
});

test("one that wrecks what the runtime needs faults", async () => {
  const reason = await stateAfter(
    "fromStream('in').when({ A() { Array.prototype.map = Array.prototype.filter = null } })",
  );
  expect(reason).toContain("changed a built-in");
});
