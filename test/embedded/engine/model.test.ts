import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { bodies, configure, numbered, openStore, settle, stateOf, temporaryFolder } from "../../support/store.ts";

const STREAMS = ["s-0", "s-1", "s-2"];

const sourceOf = (factor) => `fromCategory('s').foreachStream().when({
  $init: () => ({ sum: 0 }),
  A(s, e) { s.sum += ${factor} * e.body.n; emit('out', 'Summed', { n: e.body.n, sum: s.sum }) },
})`;

/** What the store and one projection should come to, worked out in the plainest way. */
class Oracle {
  log = [];
  truncateBefore = new Map();
  deleted = new Map();
  factor = 1;
  isEnabled = true;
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

  append(stream, count) {
    const next = this.eventsOf(stream).length;
    if (this.deleted.delete(stream)) this.truncateBefore.set(stream, next);
    for (let index = 0; index < count; index++) this.log.push({ stream, revision: next + index, n: this.log.length });
    this.fold(() => true);
  }

  truncate(stream, revision) {
    this.truncateBefore.set(stream, this.deleted.delete(stream) ? this.eventsOf(stream).length : revision);
  }

  fold(isSeen) {
    for (; this.isEnabled && this.now.cursor < this.log.length; this.now.cursor++) {
      const event = this.log[this.now.cursor];
      if (!isSeen(event)) continue;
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
    if (this.isEnabled) this.checkpoint = structuredClone(this.now);
  }

  resume() {
    if (this.isEnabled) this.now = structuredClone(this.checkpoint);
    this.fold((event) => this.isVisible(event));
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
    oracle.isEnabled = false;
  },
  async abort({ store }, oracle) {
    await store.projections.abort("p");
    oracle.isEnabled = false;
  },
  async start({ store }, oracle) {
    await store.projections.start("p");
    if (oracle.isEnabled) return;
    oracle.isEnabled = true;
    oracle.resume();
  },
  async reset({ store }, oracle) {
    await store.projections.reset("p");
    Object.assign(oracle, {
      now: { cursor: 0, sums: {} },
      checkpoint: { cursor: 0, sums: {} },
      mark: 0,
      isOutStale: true,
    });
    oracle.resume();
  },
  async update({ store }, oracle, _, factor) {
    await store.projections.update("p", sourceOf(factor));
    oracle.halt();
    oracle.factor = factor;
    oracle.resume();
  },
  async reopen(world, oracle) {
    await world.store.close();
    world.store = await openStore({ path: world.store.path });
    oracle.halt();
    oracle.resume();
  },
};

async function observe(store) {
  const orNone = (stream) => bodies(store, stream).catch(({ code }) => (code.startsWith("stream-") ? [] : code));
  const sums = await Promise.all(STREAMS.map(async (stream) => (await stateOf(store, "p", stream))?.sum));
  return { sums, out: await orNone("out"), streams: await Promise.all(STREAMS.map(orNone)) };
}

test("any sequence of writes and commands gives what a plain fold gives", async () => {
  const verb = fc.constantFrom(...Object.keys(ACTIONS), "append", "append", "append", "start");
  const step = fc.tuple(verb, fc.constantFrom(...STREAMS), fc.integer({ min: 1, max: 4 }));
  const steps = fc.array(step, { minLength: 15, maxLength: 40, size: "max" });
  const property = fc.asyncProperty(steps, fc.integer({ min: 1, max: 4 }), async (script, maxWriteBatchLength) => {
    const world = { store: await openStore({ path: join(temporaryFolder(), "store.db") }) };
    const oracle = new Oracle();
    await world.store.projections.create("p", sourceOf(1), { emit: true, stopped: true });
    await configure(world.store, "p", { maxWriteBatchLength, maxAllowedWritesInFlight: 1, pendingEventsThreshold: 3 });
    await world.store.projections.start("p");
    for (const [name, ...args] of script) {
      await ACTIONS[name](world, oracle, ...args);
      await settle(world.store);
      expect(await observe(world.store)).toEqual({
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
    await world.store.close();
  });
  await fc.assert(property, { seed: 3, numRuns: 20 });
});
