import { onTestFinished } from "vitest";
import { startServer } from "../../src/server/start-server.ts";
import { openStore } from "./store.ts";

/** What such a node sends for a position that it does not know: the largest unsigned 64-bit number. */
const NO_POSITION = 2n ** 64n - 1n;

function withoutPositions(stream, page) {
  if (stream === "$all") return page;
  const hide = (record) => record && { ...record, position: NO_POSITION };
  return { ...page, events: page.events.map((read) => ({ ...read, event: hide(read.event), link: hide(read.link) })) };
}

/** Imitates a 21.10 node, which gives positions only in `$all` and never sends `CaughtUp`. */
export async function olderNode() {
  const store = await openStore();
  const streams = Object.assign(Object.create(store.streams), {
    read: async (stream, options) => withoutPositions(stream, await store.streams.read(stream, options)),
    async *subscribe(stream, options, signal) {
      for await (const page of store.streams.subscribe(stream, options, signal))
        yield { ...withoutPositions(stream, page), atEnd: false };
    },
  });
  const backend = Object.assign(Object.create(store), { streams });
  const server = await startServer({ host: "127.0.0.1", port: 0 }, async () => backend);
  onTestFinished(() => server.close());
  return { store, url: `esdb://127.0.0.1:${server.address.port}?tls=false` };
}
