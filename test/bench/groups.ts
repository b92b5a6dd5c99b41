// Measures persistent subscriptions through the official client, on `estui serve` and optionally on another server.

import { randomUUID } from "node:crypto";
import { once } from "node:events";
import {
  EventStoreDBClient,
  jsonEvent,
  persistentSubscriptionToStreamSettingsFromDefaults,
} from "@eventstore/db-client";
import { measureMilliseconds, percentile, report, startServe } from "./measure.ts";
import { createEventBody } from "./workload.ts";

const EVENTS = 20_000;
const APPEND_SIZE = 500;
const LATENCY_SAMPLES = 300;
const RUNS = 5;
/** The client's default, and a size at which a round trip no longer limits the rate. */
const BUFFER_SIZES = [10, 500];

const eventOf = (n) => jsonEvent({ type: "Measured", data: JSON.parse(createEventBody(n)) });

/** Connects to a server, and fills a new stream for the groups to consume. */
async function prepare(name, url) {
  const client = EventStoreDBClient.connectionString(url);
  const stream = `bench-${randomUUID()}`;
  for (let from = 0; from < EVENTS; from += APPEND_SIZE) {
    await client.appendToStream(
      stream,
      Array.from({ length: APPEND_SIZE }, (_, offset) => eventOf(from + offset)),
    );
  }
  return { name, client, stream };
}

/** Runs `work` with a new group, and a function that connects a consumer which acks each event by itself. */
async function withGroup(client, stream, work) {
  const group = randomUUID();
  const settings = persistentSubscriptionToStreamSettingsFromDefaults({ startFrom: "start" });
  await client.createPersistentSubscriptionToStream(stream, group, settings);
  const subscriptions = [];
  const consume = (bufferSize, onAcked, onReceived = () => {}) => {
    const subscription = client.subscribeToPersistentSubscriptionToStream(stream, group, { bufferSize });
    subscriptions.push(subscription);
    return subscription.on("data", (delivery) => {
      onReceived();
      subscription.ack(delivery).then(() => onAcked(delivery));
    });
  };
  const result = await work(consume, () => client.getPersistentSubscriptionToStreamInfo(stream, group));
  for (const subscription of subscriptions) await subscription.unsubscribe();
  await client.deletePersistentSubscriptionToStream(stream, group);
  return result;
}

/** Returns the events acked in a second, and the share of a core that this process, the client, used meanwhile. */
function measureAcks({ client, stream }, consumers, bufferSize) {
  return withGroup(client, stream, async (consume, readInfo) => {
    const acked = new Set();
    const cpuBefore = process.cpuUsage();
    const milliseconds = await measureMilliseconds(async () => {
      await new Promise((done) => {
        const onAcked = ({ event }) => acked.add(event.id).size === EVENTS && done();
        for (let count = 0; count < consumers; count++) consume(bufferSize, onAcked);
      });
      // An ack has no response, so only the statistics show that the server has taken the last one.
      while ((await readInfo()).stats.totalInFlightMessages > 0);
    });
    const { user, system } = process.cpuUsage(cpuBefore);
    return { figure: (EVENTS / milliseconds) * 1000, clientLoad: (user + system) / 1000 / milliseconds };
  });
}

/** Returns the median time from the start of an append to the delivery of its event. */
async function measureLatency({ client }) {
  const stream = `bench-${randomUUID()}`;
  const times = [];
  await withGroup(client, stream, async (consume) => {
    let onReceived = (_time) => {};
    const subscription = consume(
      BUFFER_SIZES[0],
      () => {},
      () => onReceived(performance.now()),
    );
    await once(subscription, "confirmation");
    while (times.length < LATENCY_SAMPLES) {
      const received = new Promise((resolve) => {
        onReceived = resolve;
      });
      const event = eventOf(times.length);
      const startedAt = performance.now();
      await client.appendToStream(stream, event);
      times.push((await received) - startedAt);
    }
  });
  await client.deleteStream(stream);
  return { figure: percentile(times, 0.5) };
}

/** Measures the servers in turns, after one run to warm up, and reports their medians and the ratio of those. */
async function compare(label, servers, measure, format) {
  const results = servers.map(() => []);
  for (let run = 0; run <= RUNS; run++) {
    for (const [index, server] of servers.entries()) results[index].push(await measure(server));
  }
  const medians = results.map((runs, index) => {
    const sorted = runs.slice(1).sort((a, b) => a.figure - b.figure);
    const { figure, clientLoad } = sorted[Math.floor(RUNS / 2)];
    const range = `${format(sorted[0].figure)} to ${format(sorted.at(-1).figure)}`;
    const load = clientLoad === undefined ? "" : `; the client uses ${Math.round(clientLoad * 100)}% of a core`;
    report(`${label}: ${servers[index].name}`, `${format(figure)} (${range})${load}`);
    return figure;
  });
  if (medians.length > 1) report(`${label}: ratio`, (medians[0] / medians[1]).toFixed(2));
}

export async function benchmarkGroups(folder, otherUrl) {
  const { child, url } = await startServe(folder, "groups.db");
  const servers = [];
  try {
    servers.push(await prepare("estui", url));
    if (otherUrl) servers.push(await prepare("--url", otherUrl));
    for (const bufferSize of BUFFER_SIZES) {
      for (const consumers of [1, 8]) {
        const label = `Acks, ${consumers === 1 ? "1 consumer" : `${consumers} consumers`}, buffer ${bufferSize}`;
        const measure = (server) => measureAcks(server, consumers, bufferSize);
        await compare(label, servers, measure, (rate) => `${Math.round(rate / 100) * 100} /s`);
      }
    }
    await compare("Append to delivery", servers, measureLatency, (time) => `${time.toFixed(2)} ms`);
    for (const { client, stream } of servers) await client.deleteStream(stream);
  } finally {
    await Promise.all(servers.map(({ client }) => client.dispose()));
    child.kill();
    await once(child, "exit");
  }
}
