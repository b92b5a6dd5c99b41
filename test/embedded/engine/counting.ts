// Two small projections that count the events of the stream `in`, and a store to run them on.
import { numbered, openStore, readAll } from "../../support/store.ts";

export const COUNT = "fromStream('in').when({ $init: () => ({ n: 0 }), A(s) { s.n++ } })";
export const COUNT_AND_EMIT =
  "fromStream('in').when({ $init: () => ({ n: 0 }), A(s) { emit('out', 'B', { n: s.n++ }) } })";

export async function openStoreWithEvents(count, options) {
  const store = await openStore(options);
  await store.streams.append("in", numbered("A", count));
  return store;
}

export const readEventTypes = async (store, stream) => (await readAll(store, stream)).map((read) => read.event.type);
