// Runs seeded scripts of writes, faults and commands against a real store, and compares it with a reference model after
// every step.

import { rmSync } from "node:fs";
import fc from "fast-check";
import { expect, onTestFailed, test } from "vitest";
import { phaseOf } from "../../../src/model/projections/projection-status.ts";
import { startEngine } from "../../support/engine-process.ts";
import { rejectWrites } from "../../support/reject-writes.ts";
import { bodies, configure, event, numbered, openStore, settle, stateOf } from "../../support/store.ts";

const STREAMS = ["s-0", "s-1", "s-2"];

const sourceOf = (factor) => `fromCategory('s').foreachStream().when({
  $init: () => ({ sum: 0 }),
  A(s, e) {
    s.sum += ${factor} * e.body.n;
    emit('out', 'Summed', { n: e.body.n, sum: s.sum });
    if (e.body.n % 3 === 0) emit('$$out', '$metadata', { latest: e.body.n });
  },
  Throws(s, e) {
    s.sum = -1;
    emit('out', 'Summed', { n: -1 });
    // Slow, so that a command can arrive while the fault is in progress.
    for (const end = Date.now() + 20; Date.now() < end; );
    throw new Error('bad event');
  },
  EmitsToForeignStream(s, e) { s.sum = -1; emit('out', 'Summed', { n: -1 }); emit('foreign', 'Summed', {}) },
})`;

/** A simple in-memory model of the store and one projection, which predicts their state and output. */
class ReferenceModel {
  log = [];
  truncateBefore = new Map();
  deleted = new Map();
  factor = 1;
  version = 0;
  isEnabled = true;
  isFaulted = false;
  current = { cursor: 0, sums: {} };
  checkpoint = structuredClone(this.current);
  /** The index in `log` of the first event whose emits have not been written. */
  nextToEmit = 0;
  out = [];
  isOutStale = false;

  eventsOf(stream) {
    return this.log.filter((event) => event.stream === stream);
  }

  isVisible({ stream, revision }) {
    return !this.deleted.has(stream) && revision >= (this.truncateBefore.get(stream) ?? 0);
  }

  append(stream, count, type = "A") {
    const next = this.eventsOf(stream).length;
    if (this.deleted.delete(stream)) this.truncateBefore.set(stream, next);
    for (let index = 0; index < count; index++)
      this.log.push({ stream, type, revision: next + index, n: this.log.length });
    this.fold(() => true);
  }

  truncate(stream, revision) {
    this.truncateBefore.set(stream, this.deleted.delete(stream) ? this.eventsOf(stream).length : revision);
  }

  get isRunning() {
    return this.isEnabled && !this.isFaulted;
  }

  fold(isSeen) {
    for (; this.isRunning && this.current.cursor < this.log.length; this.current.cursor++) {
      const event = this.log[this.current.cursor];
      if (!isSeen(event)) continue;
      if (event.type !== "A") {
        this.checkpointIfRunning();
        this.isFaulted = true;
        return;
      }
      const sum = (this.current.sums[event.stream] ?? 0) + this.factor * event.n;
      this.current.sums[event.stream] = sum;
      if (event.n < this.nextToEmit) continue;
      if (this.isOutStale) this.out = [];
      this.isOutStale = false;
      this.out.push({ n: event.n, sum });
      this.nextToEmit = event.n + 1;
    }
  }

  checkpointIfRunning() {
    if (this.isRunning) this.checkpoint = structuredClone(this.current);
  }

  restartFromCheckpoint() {
    if (this.isRunning) this.current = structuredClone(this.checkpoint);
    this.fold((event) => this.isVisible(event));
  }

  update(factor) {
    this.checkpointIfRunning();
    Object.assign(this, { factor, version: this.version + 1, isFaulted: false });
    this.restartFromCheckpoint();
  }
}

const ACTIONS = {
  async append({ store }, model, stream, count) {
    const appended = store.streams.append(stream, numbered("A", count, model.log.length));
    if (model.deleted.get(stream) === "hard") return expect(appended).rejects.toMatchObject({ code: "stream-deleted" });
    await appended;
    model.append(stream, count);
  },
  async truncate({ store }, model, stream, revision) {
    if (model.deleted.get(stream) === "hard") return;
    await store.streams.setMetadata(stream, `{"$tb":${revision}}`);
    model.truncate(stream, revision);
  },
  async delete({ store }, model, stream, amount) {
    if (model.deleted.get(stream) === "hard" || model.eventsOf(stream).length === 0) return;
    await store.streams.delete(stream, { hard: amount === 1 });
    model.deleted.set(stream, amount === 1 ? "hard" : "soft");
  },
  async stop({ store }, model) {
    await store.projections.stop("p");
    model.checkpointIfRunning();
    Object.assign(model, { isEnabled: false, isFaulted: false });
  },
  async abort({ store }, model) {
    await store.projections.abort("p");
    model.isEnabled = false;
  },
  async start({ store }, model) {
    await store.projections.start("p");
    if (model.isRunning) return;
    Object.assign(model, { isEnabled: true, isFaulted: false });
    model.restartFromCheckpoint();
  },
  async reset({ store }, model) {
    await store.projections.reset("p");
    Object.assign(model, {
      current: { cursor: 0, sums: {} },
      checkpoint: { cursor: 0, sums: {} },
      nextToEmit: 0,
      isOutStale: true,
      isFaulted: false,
      version: model.version + 1,
    });
    model.restartFromCheckpoint();
  },
  async update({ store }, model, _, factor) {
    await store.projections.update("p", sourceOf(factor));
    model.update(factor);
  },
  async appendBadEvent({ store }, model, stream, amount) {
    if (model.deleted.get(stream) === "hard") return;
    const type = amount % 2 ? "Throws" : "EmitsToForeignStream";
    await store.streams.append(stream, [event(type, { n: model.log.length })]);
    model.append(stream, 1, type);
  },
  async skip({ store }, model) {
    const { stream = "s-0", revision = 0 } = model.log[model.current.cursor] ?? {};
    const skipped = store.projections.skip("p", { stream, revision });
    if (!model.isFaulted) return expect(skipped).rejects.toMatchObject({ code: "wrong-state" });
    await skipped;
    model.checkpoint.cursor += 1;
    Object.assign(model, { isEnabled: true, isFaulted: false });
    model.restartFromCheckpoint();
  },
  /** The abort may arrive before or after the fault. In either case, the skip must neither lose nor repeat an event. */
  async abortDuringFault(system, model, stream) {
    if (!model.isRunning || model.deleted.get(stream) === "hard") return;
    const { projections } = system.store;
    for (const action of ["stop", "start", "append"]) await performAndCompare(system, model, [action, stream, 2]);
    await ACTIONS.appendBadEvent(system, model, stream, 1);
    const hasReachedBadEvent = ({ bufferedEvents, fault }) => bufferedEvents > 0 || fault !== undefined;
    await expect.poll(async () => hasReachedBadEvent(await projections.status("p")), { interval: 1 }).toBe(true);
    await projections.abort("p");
    if (!(await projections.status("p")).fault) await projections.start("p");
    await settle(system.store);
    await ACTIONS.skip(system, model);
  },
  async reopen(system, model) {
    await system.store.close();
    system.store = await openStore({ path: system.store.path });
    model.checkpointIfRunning();
    model.restartFromCheckpoint();
  },
};

/**
 * Waits for an election by sending a command, which completes only after the lock holder has started the projections.
 */
const waitForElection = (store) => store.projections.start("$streams");
const isOtherLockHolder = async (store) => (await store.info()).engine === "another-process";

/** These actions need `system.other`, a second process that runs the projections whenever it can get the lock. */
const PROCESS_ACTIONS = {
  async handOver({ store }, model) {
    if (await isOtherLockHolder(store)) return;
    await store.suspend();
    await expect.poll(() => isOtherLockHolder(store)).toBe(true);
    await store.resume();
    await waitForElection(store);
    model.checkpointIfRunning();
    model.restartFromCheckpoint();
  },
  async kill(system, model) {
    await performAndCompare(system, model, ["handOver"]);
    await system.other.kill();
    await waitForElection(system.store);
    system.other = startEngine(system.store.path);
    model.restartFromCheckpoint();
  },
  async killBeforeResponse(system, model, _, factor) {
    const { store } = system;
    await performAndCompare(system, model, ["handOver"]);
    const allowResponses = rejectWrites(store.path, "UPDATE OF answer ON commands");
    const updated = store.projections.update("p", sourceOf(factor));
    await expect.poll(() => store.projections.status("p")).toMatchObject({ version: model.version + 1 });
    await system.other.kill();
    allowResponses();
    await updated;
    await waitForElection(store);
    system.other = startEngine(store.path);
    model.update(factor);
  },
  /** The lock holder writes a last checkpoint only if it notices the loss before another process takes over. */
  async loseLock({ store }, model) {
    const before = await store.projections.status("p");
    rmSync(`${store.path}-lock`);
    await waitForElection(store);
    const { lastCheckpoint } = await store.projections.status("p");
    expect([before.lastCheckpoint, before.position]).toContain(lastCheckpoint);
    if (lastCheckpoint === before.position) model.checkpointIfRunning();
    model.restartFromCheckpoint();
  },
};

async function observe(store) {
  const readBodiesOrEmpty = (stream) =>
    bodies(store, stream).catch(({ code }) => (code.startsWith("stream-") ? [] : code));
  const sums = await Promise.all(STREAMS.map(async (stream) => (await stateOf(store, "p", stream))?.sum));
  const { status, version } = await store.projections.status("p");
  return {
    isFaulted: phaseOf(status) === "faulted",
    version,
    sums,
    out: await readBodiesOrEmpty("out"),
    streams: await Promise.all(STREAMS.map(readBodiesOrEmpty)),
  };
}

async function performAndCompare(system, model, [name, ...args]) {
  await (ACTIONS[name] ?? PROCESS_ACTIONS[name])(system, model, ...args);
  await settle(system.store);
  expect(await observe(system.store), `after ${name}`).toEqual({
    isFaulted: model.isFaulted,
    version: model.version,
    sums: STREAMS.map((stream) => model.current.sums[stream]),
    out: model.out,
    streams: STREAMS.map((stream) =>
      model
        .eventsOf(stream)
        .filter((event) => model.isVisible(event))
        .map(({ n }) => ({ n })),
    ),
  });
}

/** Each script runs as a separate test, to keep tests short. Shrinking is left out, as real commits make it slow. */
function generateScripts(actions, count) {
  const action = fc.constantFrom(...actions, "append", "append", "append", "append", "start", "skip");
  const step = fc.tuple(action, fc.constantFrom(...STREAMS), fc.integer({ min: 1, max: 4 }));
  const steps = fc.array(step, { minLength: 15, maxLength: 40, size: "max" });
  const samples = fc.sample(fc.tuple(steps, fc.integer({ min: 1, max: 4 })), { seed: 3, numRuns: count });
  return samples.map(([steps, maxWriteBatchLength]) => ({ steps, maxWriteBatchLength }));
}

async function runScript({ steps, maxWriteBatchLength }, { hasSecondProcess }) {
  const store = await openStore();
  const system = { store, other: hasSecondProcess ? startEngine(store.path) : undefined };
  const model = new ReferenceModel();
  onTestFailed(() => console.error("The failing script:", JSON.stringify({ steps, maxWriteBatchLength })));
  await store.streams.append("foreign", [event("ByHand")]);
  await store.projections.create("p", sourceOf(1), { emit: true, stopped: true });
  await configure(store, "p", { maxWriteBatchLength, maxAllowedWritesInFlight: 1, pendingEventsThreshold: 3 });
  await store.projections.start("p");
  for (const step of steps) await performAndCompare(system, model, step);
}

test.for(generateScripts(Object.keys(ACTIONS), 20))(
  "matches the reference model through writes, faults and commands (script %#)",
  (script) => runScript(script, { hasSecondProcess: false }),
);

const TWO_PROCESS_ACTION_NAMES = [
  ...["truncate", "stop", "abort", "reset", "update", "appendBadEvent", "abortDuringFault"],
  ...Object.keys(PROCESS_ACTIONS),
  // Listed again, so that they are chosen more often.
  "handOver",
  "loseLock",
];

test.for(generateScripts(TWO_PROCESS_ACTION_NAMES, 4))(
  "matches the reference model when a second process takes over, is killed or loses its lock (script %#)",
  { timeout: 180_000 },
  (script) => runScript(script, { hasSecondProcess: true }),
);
