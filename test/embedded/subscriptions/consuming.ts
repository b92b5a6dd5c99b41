import { recordOf } from "../../../src/model/streams/events.ts";
import { numbered, openStore } from "../../support/store.ts";

export const JOBS = { stream: "jobs", group: "g" };
export const PARKED = "$persistentsubscription-jobs::g-parked";
export const CHECKPOINT = "$persistentsubscription-jobs::g-checkpoint";

/** Opens a store that has `count` events in `jobs`, and a group that starts at the first. */
export async function openWithJobs(count, config = {}, options = {}) {
  const store = await openStore(options);
  if (count > 0) await store.streams.append("jobs", numbered("Job", count));
  await store.subscriptions.create(JOBS, { startFrom: "start", ...config });
  return store;
}

/** Describes a delivery as `0@jobs`, with `retry 1` after it if it is a retry, or as `dead` if its event is gone. */
export function label({ event, retryCount }) {
  return (event ? `${event.revision}@${event.stream}` : "dead") + (retryCount ? ` retry ${retryCount}` : "");
}

export async function connect({ subscriptions }, group = JOBS, options = {}) {
  const id = await subscriptions.connect(group, { bufferSize: 10, ...options });
  const consumer = {
    receive: () => subscriptions.receive(id),
    reply: (action, deliveries, reason = undefined) =>
      subscriptions.reply(id, { action, ids: deliveries.map((delivery) => recordOf(delivery).id), reason }),
    disconnect: () => subscriptions.disconnect(id),
    /** Receives until it has at least `count` messages, and answers each batch with `action` if there is one. */
    async take(count, action = undefined) {
      const taken = [];
      while (taken.length < count) {
        const batch = await consumer.receive();
        if (batch.length === 0) throw new Error("The consumer was disconnected.");
        taken.push(...batch);
        if (action) await consumer.reply(action, batch);
      }
      return taken;
    },
  };
  return consumer;
}

/** Connects, takes `count` messages, disconnects, and returns their labels. */
export async function consume(store, count, action = "ack", group = JOBS, options = {}) {
  const consumer = await connect(store, group, options);
  const taken = await consumer.take(count, action);
  await consumer.disconnect();
  return taken.map(label);
}
