import { EventStoreDBClient, jsonEvent } from "@eventstore/db-client";

export const WRITERS = 32;
export const SUBSCRIBERS = 200;
const CONNECTIONS = 8;
const CATEGORY_SUBSCRIBERS = 4;

/**
 * Each writer appends numbered events to its own stream while `shouldContinue` returns true. A few subscribers follow
 * the whole category, and the others one stream each. Throws if an event is repeated or out of order, and resolves when
 * every event has been delivered.
 */
export async function putUnderLoad(url, shouldContinue) {
  const clients = Array.from({ length: CONNECTIONS }, () => EventStoreDBClient.connectionString(url));
  const written = Array(WRITERS).fill(0);
  let delivered = 0;

  async function write(writer) {
    const append = (type) => {
      const expectedRevision = written[writer] === 0 ? "no_stream" : BigInt(written[writer] - 1);
      const event = jsonEvent({ type, data: { writer, n: written[writer]++ } });
      return clients[writer % CONNECTIONS].appendToStream(`load-${writer}`, event, { expectedRevision });
    };
    while (shouldContinue(written[writer])) await append("Counted");
    await append("Ended");
  }

  async function follow(subscriber) {
    const followsCategory = subscriber < CATEGORY_SUBSCRIBERS;
    const stream = followsCategory ? "$ce-load" : `load-${subscriber % WRITERS}`;
    const subscription = clients[subscriber % CONNECTIONS].subscribeToStream(stream, { resolveLinkTos: true });
    const nextNumbers = Array(WRITERS).fill(0);
    let unfinishedWriters = followsCategory ? WRITERS : 1;
    for await (const { event } of subscription.iterator({ destroyOnReturn: false })) {
      const { writer, n } = event.data;
      if (n !== nextNumbers[writer]++) throw new Error(`${stream} gave event ${n} of writer ${writer} out of turn.`);
      delivered += 1;
      if (event.type === "Ended" && --unfinishedWriters === 0) break;
    }
    await subscription.unsubscribe();
  }

  const startMany = (count, work) => Array.from({ length: count }, (_, index) => work(index));
  await Promise.all([...startMany(SUBSCRIBERS, follow), ...startMany(WRITERS, write)]);
  await Promise.all(clients.map((client) => client.dispose()));
  return { written: written.reduce((sum, count) => sum + count), delivered };
}
