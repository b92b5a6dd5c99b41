import { EventStoreDBClient, jsonEvent } from "@eventstore/db-client";

export const WRITERS = 32;
export const SUBSCRIBERS = 200;
const CONNECTIONS = 8;
const WHOLE_CATEGORY = 4;

/**
 * Writers append numbered events to a stream each, while `goOn` holds. A few subscribers follow them all, and the rest
 * one each. It throws when an event is repeated or out of order, and settles when none is missing.
 */
export async function putUnderLoad(url, goOn) {
  const clients = Array.from({ length: CONNECTIONS }, () => EventStoreDBClient.connectionString(url));
  const written = Array(WRITERS).fill(0);
  let delivered = 0;

  async function write(writer) {
    const append = (type) => {
      const expectedRevision = written[writer] === 0 ? "no_stream" : BigInt(written[writer] - 1);
      const event = jsonEvent({ type, data: { writer, n: written[writer]++ } });
      return clients[writer % CONNECTIONS].appendToStream(`load-${writer}`, event, { expectedRevision });
    };
    while (goOn(written[writer])) await append("Counted");
    await append("Ended");
  }

  async function follow(subscriber) {
    const isWhole = subscriber < WHOLE_CATEGORY;
    const stream = isWhole ? "$ce-load" : `load-${subscriber % WRITERS}`;
    const subscription = clients[subscriber % CONNECTIONS].subscribeToStream(stream, { resolveLinkTos: true });
    const next = Array(WRITERS).fill(0);
    let open = isWhole ? WRITERS : 1;
    for await (const { event } of subscription.iterator({ destroyOnReturn: false })) {
      const { writer, n } = event.data;
      if (n !== next[writer]++) throw new Error(`${stream} gave event ${n} of writer ${writer} out of turn.`);
      delivered += 1;
      if (event.type === "Ended" && --open === 0) break;
    }
    await subscription.unsubscribe();
  }

  const each = (count, work) => Array.from({ length: count }, (_, index) => work(index));
  await Promise.all([...each(SUBSCRIBERS, follow), ...each(WRITERS, write)]);
  await Promise.all(clients.map((client) => client.dispose()));
  return { written: written.reduce((sum, count) => sum + count), delivered };
}
