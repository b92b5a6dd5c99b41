import { rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { phaseOf } from "../../../src/model/projections/projection-status.ts";
import { startEngine } from "../../support/engine-process.ts";
import { refuseWrites } from "../../support/refuse-writes.ts";
import {
  bodies,
  configure,
  event,
  numbered,
  openStore,
  settle,
  stateOf,
  temporaryFolder,
} from "../../support/store.ts";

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
    // Slow, so that a command can arrive while the fault is under way.
    for (const end = Date.now() + 20; Date.now() < end; );
    throw new Error('bad event');
  },
  Trespasses(s, e) { s.sum = -1; emit('out', 'Summed', { n: -1 }); emit('foreign', 'Summed', {}) },
})`;

/** What the store and one projection should come to, worked out in the plainest way. */
class Oracle {
  log = [];
  truncateBefore = new Map();
  deleted = new Map();
  factor = 1;
  version = 0;
  isEnabled = true;
  isFaulted = false;
  now = { cursor: 0, sums: {} };
  checkpoint = structuredClone(this.now);
  /** The place in the log up to which emits have been written. */
  mark = 0;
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
    for (; this.isRunning && this.now.cursor < this.log.length; this.now.cursor++) {
      const event = this.log[this.now.cursor];
      if (!isSeen(event)) continue;
      if (event.type !== "A") {
        this.halt();
        this.isFaulted = true;
        return;
      }
      const sum = (this.now.sums[event.stream] ?? 0) + this.factor * event.n;
      this.now.sums[event.stream] = sum;
      if (event.n < this.mark) continue;
      if (this.isOutStale) this.out = [];
      this.isOutStale = false;
      this.out.push({ n: event.n, sum });
      this.mark = event.n + 1;
    }
  }

  halt() {
    if (this.isRunning) this.checkpoint = structuredClone(this.now);
  }

  resume() {
    if (this.isRunning) this.now = structuredClone(this.checkpoint);
    this.fold((event) => this.isVisible(event));
  }

  update(factor) {
    this.halt();
    Object.assign(this, { factor, version: this.version + 1, isFaulted: false });
    this.resume();
  }
}

const ACTIONS = {
  async append({ store }, oracle, stream, count) {
    const appended = store.streams.append(stream, numbered("A", count, oracle.log.length));
    if (oracle.deleted.get(stream) === "hard")
      return expect(appended).rejects.toMatchObject({ code: "stream-deleted" });
    await appended;
    oracle.append(stream, count);
  },
  async truncate({ store }, oracle, stream, revision) {
    if (oracle.deleted.get(stream) === "hard") return;
    await store.streams.setMetadata(stream, `{"$tb":${revision}}`);
    oracle.truncate(stream, revision);
  },
  async delete({ store }, oracle, stream, amount) {
    if (oracle.deleted.get(stream) === "hard" || oracle.eventsOf(stream).length === 0) return;
    await store.streams.delete(stream, { hard: amount === 1 });
    oracle.deleted.set(stream, amount === 1 ? "hard" : "soft");
  },
  async stop({ store }, oracle) {
    await store.projections.stop("p");
    oracle.halt();
    Object.assign(oracle, { isEnabled: false, isFaulted: false });
  },
  async abort({ store }, oracle) {
    await store.projections.abort("p");
    oracle.isEnabled = false;
  },
  async start({ store }, oracle) {
    await store.projections.start("p");
    if (oracle.isRunning) return;
    Object.assign(oracle, { isEnabled: true, isFaulted: false });
    oracle.resume();
  },
  async reset({ store }, oracle) {
    await store.projections.reset("p");
    Object.assign(oracle, {
      now: { cursor: 0, sums: {} },
      checkpoint: { cursor: 0, sums: {} },
      mark: 0,
      isOutStale: true,
      isFaulted: false,
      version: oracle.version + 1,
    });
    oracle.resume();
  },
  async update({ store }, oracle, _, factor) {
    await store.projections.update("p", sourceOf(factor));
    oracle.update(factor);
  },
  async appendBadEvent({ store }, oracle, stream, amount) {
    if (oracle.deleted.get(stream) === "hard") return;
    const type = amount % 2 ? "Throws" : "Trespasses";
    await store.streams.append(stream, [event(type, { n: oracle.log.length })]);
    oracle.append(stream, 1, type);
  },
  async skip({ store }, oracle) {
    const { stream = "s-0", revision = 0 } = oracle.log[oracle.now.cursor] ?? {};
    const skipped = store.projections.skip("p", { stream, revision });
    if (!oracle.isFaulted) return expect(skipped).rejects.toMatchObject({ code: "wrong-state" });
    await skipped;
    oracle.checkpoint.cursor += 1;
    Object.assign(oracle, { isEnabled: true, isFaulted: false });
    oracle.resume();
  },
  /** The abort may come before the fault or after it. Either way, a skip has to lose and repeat nothing. */
  async abortDuringFault(world, oracle, stream) {
    if (!oracle.isRunning || oracle.deleted.get(stream) === "hard") return;
    const { projections } = world.store;
    for (const action of ["stop", "start", "append"]) await perform(world, oracle, [action, stream, 2]);
    await ACTIONS.appendBadEvent(world, oracle, stream, 1);
    const hasReachedIt = ({ bufferedEvents, fault }) => bufferedEvents > 0 || fault !== undefined;
    await expect.poll(async () => hasReachedIt(await projections.status("p")), { interval: 1 }).toBe(true);
    await projections.abort("p");
    if (!(await projections.status("p")).fault) await projections.start("p");
    await settle(world.store);
    await ACTIONS.skip(world, oracle);
  },
  async reopen(world, oracle) {
    await world.store.close();
    world.store = await openStore({ path: world.store.path });
    oracle.halt();
    oracle.resume();
  },
};

/** A command is answered only once the process that holds the lock has started the projections. */
const elected = (store) => store.projections.start("$streams");
const isOtherInCharge = async (store) => (await store.info()).engine === "another-process";

/** These need `world.other`, a second process that runs the projections whenever it can. */
const PROCESS_ACTIONS = {
  async handOver({ store }, oracle) {
    if (await isOtherInCharge(store)) return;
    await store.suspend();
    await expect.poll(() => isOtherInCharge(store)).toBe(true);
    await store.resume();
    await elected(store);
    oracle.halt();
    oracle.resume();
  },
  async kill(world, oracle) {
    await perform(world, oracle, ["handOver"]);
    await world.other.kill();
    await elected(world.store);
    world.other = startEngine(world.store.path);
    oracle.resume();
  },
  async killBeforeAnswer(world, oracle, _, factor) {
    const { store } = world;
    await perform(world, oracle, ["handOver"]);
    const allowAnswers = refuseWrites(store.path, "UPDATE OF answer ON commands");
    const updated = store.projections.update("p", sourceOf(factor));
    await expect.poll(() => store.projections.status("p")).toMatchObject({ version: oracle.version + 1 });
    await world.other.kill();
    allowAnswers();
    await updated;
    await elected(store);
    world.other = startEngine(store.path);
    oracle.update(factor);
  },
  /** The holder writes a last checkpoint only if it notices the loss before another process takes over. */
  async loseLock({ store }, oracle) {
    const before = await store.projections.status("p");
    rmSync(`${store.path}-lock`);
    await elected(store);
    const { lastCheckpoint } = await store.projections.status("p");
    expect([before.lastCheckpoint, before.position]).toContain(lastCheckpoint);
    if (lastCheckpoint === before.position) oracle.halt();
    oracle.resume();
  },
};

async function observe(store) {
  const orNone = (stream) => bodies(store, stream).catch(({ code }) => (code.startsWith("stream-") ? [] : code));
  const sums = await Promise.all(STREAMS.map(async (stream) => (await stateOf(store, "p", stream))?.sum));
  const { status, version } = await store.projections.status("p");
  return {
    isFaulted: phaseOf(status) === "faulted",
    version,
    sums,
    out: await orNone("out"),
    streams: await Promise.all(STREAMS.map(orNone)),
  };
}

async function perform(world, oracle, [name, ...args]) {
  await (ACTIONS[name] ?? PROCESS_ACTIONS[name])(world, oracle, ...args);
  await settle(world.store);
  expect(await observe(world.store), `after ${name}`).toEqual({
    isFaulted: oracle.isFaulted,
    version: oracle.version,
    sums: STREAMS.map((stream) => oracle.now.sums[stream]),
    out: oracle.out,
    streams: STREAMS.map((stream) =>
      oracle
        .eventsOf(stream)
        .filter((event) => oracle.isVisible(event))
        .map(({ n }) => ({ n })),
    ),
  });
}

function agreesWithOracle(verbs, hasSecondProcess) {
  const verb = fc.constantFrom(...verbs, "append", "append", "append", "append", "start", "skip");
  const step = fc.tuple(verb, fc.constantFrom(...STREAMS), fc.integer({ min: 1, max: 4 }));
  const steps = fc.array(step, { minLength: 15, maxLength: 40, size: "max" });
  return fc.asyncProperty(steps, fc.integer({ min: 1, max: 4 }), async (script, maxWriteBatchLength) => {
    const store = await openStore({ path: join(temporaryFolder(), "store.db") });
    const world = { store, other: hasSecondProcess ? startEngine(store.path) : undefined };
    const oracle = new Oracle();
    try {
      await store.streams.append("foreign", [event("ByHand")]);
      await store.projections.create("p", sourceOf(1), { emit: true, stopped: true });
      await configure(store, "p", { maxWriteBatchLength, maxAllowedWritesInFlight: 1, pendingEventsThreshold: 3 });
      await store.projections.start("p");
      for (const next of script) await perform(world, oracle, next);
    } finally {
      await world.other?.kill();
      await world.store.close();
    }
  });
}

// Each step takes real commits, so shrinking a failure would outlast the test. The failing script is printed whole.
const RUNS = { seed: 3, endOnFailure: true };

test("any sequence of writes, faults and commands gives what a plain fold gives", { timeout: 180_000 }, () =>
  fc.assert(agreesWithOracle(Object.keys(ACTIONS), false), { ...RUNS, numRuns: 20 }),
);

test("so it does with a second process, which takes over, is killed and loses its lock", { timeout: 180_000 }, () => {
  const verbs = ["truncate", "stop", "abort", "reset", "update", "appendBadEvent", "abortDuringFault"];
  const property = agreesWithOracle([...verbs, ...Object.keys(PROCESS_ACTIONS), "handOver", "loseLock"], true);
  return fc.assert(property, { ...RUNS, numRuns: 4 });
});
