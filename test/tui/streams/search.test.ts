import { expect, test } from "vitest";
import { NAMES_AT_A_TIME } from "../../../src/embedded/store/name-search.ts";
import type { Backend } from "../../../src/model/backend.ts";
import type { Streams } from "../../../src/model/streams/streams.ts";
import { formatCount } from "../../../src/model/text/quantities.ts";
import { event, project } from "../../support/store.ts";
import { append, numberedBodies, openConsole, openStore } from "../support/open-console.ts";

const NAMES = 2 * NAMES_AT_A_TIME + 5;
const nameOf = (index: number): string => `s-${String(index).padStart(5, "0")}`;

/** Wraps a store so that each call for which `isHeld` is true waits until the test calls its function in `held`. */
function withHeldCalls(store: Backend, method: "list" | "read", isHeld: (...args: never[]) => boolean) {
  const held: (() => void)[] = [];
  const streams: Streams = Object.create(store.streams);
  Reflect.set(streams, method, async (...args: never[]) => {
    if (isHeld(...args)) await new Promise<void>((release) => held.push(release));
    return Reflect.apply(store.streams[method], store.streams, args);
  });
  return { backend: { ...store, streams }, held };
}

test("a filter over many names finds matches in every batch, shows its progress, and can be cancelled", async () => {
  const store = await openStore();
  await store.streams.import(Array.from({ length: NAMES }, (_, n) => ({ ...event("Made"), stream: nameOf(n) })));
  await project(store, "each", 'fromCategory("s").foreachStream().when({ Made: () => 1 })');
  const lists = [
    async (page) => (await store.streams.list(page)).map(({ stream, searched }) => [stream, searched]),
    async (page) => (await store.projections.partitions("each", page)).map((row) => [row.partition, row.searched]),
  ];
  for (const list of lists) {
    const names = async (page) => (await list({ count: 9, ...page })).map(([name]) => name);
    // These filters match the last name of a batch, and the first.
    expect(await names({ filter: "9999" })).toEqual(["s-09999", "s-19999"]);
    expect(await names({ filter: "0000", after: "s-00009" })).toEqual(["s-10000", "s-20000"]);
    expect(await names({ filter: "0005", backwards: true, count: 2 })).toEqual(["s-10005", "s-00059"]);
    expect(await list({ filter: "0777", after: "s-07779", count: 9, mayPause: true })).toEqual([
      ["s-10777", undefined],
      ["s-17779", NAMES_AT_A_TIME],
    ]);
  }

  const { backend, held } = withHeldCalls(
    store,
    "list",
    ({ filter, after }) => filter === "9999" && after === "s-09999",
  );
  const app = await openConsole(backend);
  const progress = `searched ${formatCount(NAMES_AT_A_TIME)}…`;
  await app.press("/", "9999", "Enter").sees(new RegExp(`▸s-09999 .*${progress}`), "streams");
  held.pop()?.();
  await app.sees(/s-09999 .*s-19999 1 \/9999 $/, "streams");
  await app.press("Esc", "/", "9999", "Enter").sees(progress, "streams");
  await app.press("Esc").sees("s-00001", "streams");
  held.pop()?.();
  await app.press(":", "9999").seesInDialog(progress);
  app.press("Enter");
  held.pop()?.();
  await app.sees(/^ s-09999 /, "detail");
});

test("a search of a long stream pauses at its limit, and on a key continues until the next match or Esc", async () => {
  const store = await openStore({ runEngine: false });
  await append(store, "long", "Counted", '{"who":"Ada"}', ...numberedBodies(41_000));
  let stopsAt = 10_000;
  const { backend } = withHeldCalls(store, "read", (stream, { from }) => stream === "long" && from < stopsAt);
  const app = await openConsole(backend);
  await app.press("j").sees("Counted", "detail");
  await app.press("Enter", "/", "ada", "Enter").sees("No match in 20,000 events. ↑ searches on.", "detail");
  await app.press("Up").sees(/Searching… Esc stops.*searched 31,500…/, "detail");
  await app.press("Esc").sees("No match in 31,500 events.");
  stopsAt = 0;
  await app.press("Up").sees('{"who": "Ada"}', "detail");
});
