import fc from "fast-check";
import { expect, test } from "vitest";
import { Dispatcher } from "../../../src/embedded/subscriptions/dispatch/dispatcher.ts";
import {
  CONSUMER_STRATEGIES,
  DEFAULT_SUBSCRIPTION_CONFIG,
} from "../../../src/model/subscriptions/subscription-config.ts";

/** Runs a dispatcher whose messages have their id as payload, and records what comes out. */
function start(settings) {
  const config = { ...DEFAULT_SUBSCRIPTION_CONFIG, ...settings };
  const outputs = { parks: [], finishedReplays: [], checkpoints: [] };
  const dispatcher = new Dispatcher(
    config,
    -1,
    {
      deliver: () => {},
      park: (park) => outputs.parks.push(park),
      finishReplayed: ({ id }) => outputs.finishedReplays.push(id),
      checkpoint: (cursor) => outputs.checkpoints.push(cursor),
    },
    0,
  );
  return { config, dispatcher, outputs };
}

/** The rules of dispatch in their plainest form: one list of every message, searched anew at each step. */
class Model {
  /** A message's `state` is `new`, `retry`, `sent`, `parking` or `done`. */
  messages = [];
  retries = [];
  consumers = [];
  owners = new Map();
  outputs = { parks: [], finishedReplays: [], checkpoints: [] };
  sends = 0;
  checkpointTime = Number.NEGATIVE_INFINITY;

  constructor(config) {
    this.config = config;
  }

  source = () => this.messages.filter(({ cursor }) => cursor !== undefined);
  heldBy = (consumer) =>
    this.messages.filter((m) => m.state === "sent" && m.holder === consumer).sort((a, b) => a.order - b.order);
  hasRoom = (consumer) => this.heldBy(consumer).length < consumer.bufferSize;
  bucketsOf = (consumer) => [...this.owners.keys()].filter((bucket) => this.owners.get(bucket) === consumer);

  connect(consumer) {
    const share = Math.ceil(this.owners.size / (this.consumers.length + 1));
    for (const other of this.consumers) {
      const load = (bucket) => this.heldBy(other).filter((message) => message.bucket === bucket).length;
      const buckets = this.bucketsOf(other).sort((a, b) => load(a) - load(b) || a - b);
      while (buckets.length > share) this.owners.set(buckets.shift(), consumer);
    }
    this.consumers.push(consumer);
  }

  disconnect(consumer) {
    for (const message of this.heldBy(consumer)) this.retry(message);
    for (const bucket of this.bucketsOf(consumer)) this.owners.delete(bucket);
    this.consumers = this.consumers.filter((other) => other !== consumer);
  }

  retry(message) {
    Object.assign(message, { state: "retry", retryCount: message.retryCount + 1 });
    const later = this.retries.findIndex(({ cursor }) => cursor > message.cursor);
    this.retries.splice(later < 0 ? this.retries.length : later, 0, message);
  }

  park(message, reason) {
    message.state = "parking";
    this.outputs.parks.push([message.id, reason]);
  }

  answer(message, action) {
    const { maxRetryCount } = this.config;
    if (action === "retry" && message.retryCount < maxRetryCount) this.retry(message);
    else if (action === "retry") this.park(message, `Reached retry count of ${maxRetryCount}`);
    else if (action === "park") this.park(message, "Client explicitly NAK'ed message.\nwhy");
    else {
      message.state = "done";
      if (message.cursor === undefined) this.outputs.finishedReplays.push(message.id);
    }
  }

  tick(now, consumersByAge) {
    const { messageTimeout, checkPointAfter, checkPointLowerBound } = this.config;
    const expired = consumersByAge.flatMap(this.heldBy).filter(({ sentAt }) => now - sentAt >= messageTimeout);
    for (const message of expired) this.answer(message, "retry");
    if (checkPointAfter && now - this.checkpointTime >= checkPointAfter) this.checkpoint(checkPointLowerBound, now);
  }

  choose({ bucket }, consumersByAge) {
    const strategy = this.config.consumerStrategyName;
    if (strategy.startsWith("Pinned")) {
      const [leastLoaded] = consumersByAge.toSorted((a, b) => this.bucketsOf(a).length - this.bucketsOf(b).length);
      if (!this.owners.has(bucket)) this.owners.set(bucket, leastLoaded);
      return [this.owners.get(bucket)].find(this.hasRoom);
    }
    while (!this.hasRoom(this.consumers[0])) this.consumers.push(this.consumers.shift());
    const [chosen] = this.consumers;
    if (strategy === "RoundRobin") this.consumers.push(this.consumers.shift());
    return chosen;
  }

  dispatch(now, consumersByAge) {
    for (const message of [...this.retries, ...this.messages.filter(({ state }) => state === "new")]) {
      if (!this.consumers.some(this.hasRoom)) break;
      const holder = this.choose(message, consumersByAge);
      if (!holder && message.state === "new") this.retries.push(message);
      Object.assign(message, holder ? { state: "sent", holder, sentAt: now, order: this.sends++ } : { state: "retry" });
    }
    this.retries = this.retries.filter(({ state }) => state === "retry");
    this.checkpoint(this.config.checkPointUpperBound, now);
  }

  checkpoint(minCount, now) {
    const reached = [...this.source(), {}].findIndex(({ state }) => state !== "done") - 1;
    if (reached - (this.outputs.checkpoints.at(-1) ?? -1) < Math.max(1, minCount)) return;
    this.outputs.checkpoints.push(reached);
    this.checkpointTime = now;
  }
}

const settings = fc.record({
  consumerStrategyName: fc.constantFrom(...CONSUMER_STRATEGIES),
  maxRetryCount: fc.nat(2),
  messageTimeout: fc.constantFrom(0, 1_500, 30_000),
  checkPointAfter: fc.constantFrom(0, 1, 2_500),
  checkPointLowerBound: fc.nat(2),
  checkPointUpperBound: fc.nat(5),
  maxSubscriberCount: fc.constantFrom(0, 3),
});

const step = fc.record({
  kind: fc.constantFrom(
    ..."event event event filtered replay connect disconnect reply reply reply reply commit tick".split(" "),
  ),
  action: fc.constantFrom("ack", "ack", "retry", "park", "skip"),
  pick: fc.nat(1_000),
});

test("dispatch gives the same deliveries, parks and checkpoints as the model", () => {
  const property = fc.property(
    settings,
    fc.array(step, { minLength: 20, maxLength: 120, size: "max" }),
    (chosen, steps) => {
      const { config, dispatcher, outputs } = start(chosen);
      const model = new Model(config);
      const consumers = [];
      let [now, committed] = [0, 0];
      for (const { kind, action, pick } of steps) {
        const message = { id: `m${model.messages.length}`, bucket: pick % 5, retryCount: 0 };
        const cursor = model.source().length;
        const consumer = consumers[pick % consumers.length];
        if (kind === "event") {
          dispatcher.add(message, cursor);
          model.messages.push({ ...message, cursor, state: "new" });
        } else if (kind === "filtered") {
          dispatcher.passOver(cursor, 1);
          model.messages.push({ ...message, cursor, state: "done" });
        } else if (kind === "replay") {
          dispatcher.addReplayed(message);
          model.messages.push({ ...message, state: "retry" });
          model.retries.push(model.messages.at(-1));
        } else if (kind === "connect") {
          const bufferSize = 1 + (pick % 3);
          const real = dispatcher.connect({ bufferSize });
          expect(real === undefined).toBe(
            config.maxSubscriberCount > 0 && consumers.length === config.maxSubscriberCount,
          );
          if (real) model.connect(consumers[consumers.push({ real, bufferSize }) - 1]);
        } else if (kind === "disconnect" && consumer) {
          dispatcher.disconnect(consumer.real);
          model.disconnect(consumers.splice(consumers.indexOf(consumer), 1)[0]);
        } else if (kind === "reply" && consumer) {
          // One reply in five names any message at all, which may be another consumer's or not in flight.
          const candidates = pick % 5 === 0 ? model.messages : model.heldBy(consumer);
          const target = candidates[(pick >> 3) % candidates.length];
          dispatcher.reply(consumer.real, { action, ids: [target?.id ?? "unknown"], reason: "why" }, now);
          if (target?.state === "sent") model.answer(target, action);
        } else if (kind === "commit" && committed < outputs.parks.length) {
          const parked = outputs.parks[committed++].message;
          dispatcher.confirmParked(parked);
          model.messages.find(({ id }) => id === parked.id).state = "done";
        } else if (kind === "tick") {
          now += 1_000;
          dispatcher.tick(now);
          model.tick(now, consumers);
        }
        dispatcher.dispatch(now);
        model.dispatch(now, consumers);

        const describe = (messages) => [...messages].map(({ id, retryCount }) => `${id}/${retryCount}`);
        const actual = {
          inFlight: consumers.map(({ real }) => describe(real.inFlight)),
          retries: describe(dispatcher.retryBuffer),
          held: dispatcher.held,
          ...outputs,
          parks: outputs.parks.map(({ message, reason }) => [message.id, reason]),
        };
        const expected = {
          inFlight: consumers.map((one) => describe(model.heldBy(one))),
          retries: describe(model.retries),
          held: model.messages.filter(({ state }) => state !== "done").length,
          ...model.outputs,
        };
        expect(JSON.stringify(actual)).toBe(JSON.stringify(expected));
        for (const { real } of consumers) real.outbox.clear();
      }
    },
  );
  fc.assert(property, { seed: 17, numRuns: 250 });
});

test("two events with one id each need their own reply", () => {
  const { dispatcher, outputs } = start({ checkPointUpperBound: 1 });
  const consumer = dispatcher.connect({ bufferSize: 2 });
  const ack = () => {
    dispatcher.reply(consumer, { action: "ack", ids: ["same"] }, 0);
    dispatcher.dispatch(0);
  };
  for (const cursor of [0, 1]) dispatcher.add({ id: "same", bucket: 0 }, cursor);
  dispatcher.dispatch(0);
  consumer.outbox.delete([...consumer.outbox][0]);
  ack();
  ack();
  expect(outputs.checkpoints).toEqual([0]);
  consumer.outbox.clear();
  ack();
  expect(outputs.checkpoints).toEqual([0, 1]);
});

test("rates are measured at each tick, and extra statistics time the answers", () => {
  const { dispatcher } = start({ extraStatistics: true });
  const consumer = dispatcher.connect({ bufferSize: 10 });
  for (const cursor of [0, 1, 2]) dispatcher.add({ id: `m${cursor}`, bucket: 0 }, cursor);
  dispatcher.dispatch(0);
  consumer.outbox.clear();
  for (const [n, time] of [10, 20, 90].entries()) dispatcher.reply(consumer, { action: "ack", ids: [`m${n}`] }, time);
  expect(consumer.answerTimes.summary()).toMatchObject({ Mean: 40, Median: 20, Fastest: 10, "99%": 90, Highest: 90 });
  expect(dispatcher.counter.statistics()).toEqual({ sent: 3, sentPerSecond: 0, sentSinceMeasurement: 3 });
  dispatcher.tick(500);
  expect(consumer.counter.statistics()).toEqual({ sent: 3, sentPerSecond: 6, sentSinceMeasurement: 0 });
});
