import { expect, onTestFinished, test, vi } from "vitest";
import { parseConnection } from "../../../src/model/connection/connection.ts";
import { openRemote } from "../../../src/remote/remote-backend.ts";
import { INITIAL_NAME_COUNT } from "../../../src/remote/streams/name-list.ts";
import { serveStore } from "../../support/server.ts";
import { event } from "../../support/store.ts";
import { append, openConsole, openStore } from "../support/open-console.ts";

const HOUR_MS = 3_600_000;

async function createStoreWithStreams(names: string[]) {
  const store = await openStore();
  await store.streams.import(names.map((stream) => ({ ...event("Made"), stream })));
  return store;
}

const series = (count: number, nameOf: (n: number) => string) => Array.from({ length: count }, (_, n) => nameOf(n + 1));

test("sorts streams and projections in natural order", async () => {
  const store = await createStoreWithStreams(["order-10", "order-2", "order-1"]);
  for (const name of ["v10", "v9"]) await store.projections.create(name, "fromAll().when({})");
  const app = await openConsole(store);
  await app.sees("order-1 1 order-2 1 order-10 1", "streams");
  await app.sees(/v9 .* v10 .*\$by_category/, "projections");
});

test("v groups streams into folded categories with counts, and selecting a category shows its events", async () => {
  const store = await createStoreWithStreams(["order-10", "order-2", "device-1", "alerts"]);
  const app = await openConsole(store);
  await app.press("v").sees("▸ (no category) 1 stream ▸ device 1 stream ▸ order 2 streams", "streams");
  await app.press("G").sees(/\$ce-order .*order-10 .*order-2/, "detail");
  await app.press("Enter").sees("▾ order 2 streams order-2 1 order-10 1", "streams");
  await append(store, "order-3", "Made", "{}");
  await app.sees("▾ order 3 streams order-2 1 order-3 1", "streams");
  await app.press("j", "j").sees("order-3 ● following", "detail");
  await app.press("Left").sees(/▸▸ order 3 streams $/, "streams");
  await app.press("g", "j", "Right").sees("▾ (no category) 1 stream alerts 1", "streams");
  await app.press("/", "-1", "Enter").sees("▸device-1 1 order-10 1", "streams");
  await app.press("Esc", "v").sees("alerts 1 device-1 1 order-2 1", "streams");
});

test("the grouped list pages through a large category and through many categories", async () => {
  const store = await createStoreWithStreams([...series(500, (n) => `big-${n}`), ...series(400, (n) => `c${n}-1`)]);
  const app = await openConsole(store);
  await app.press("v").sees("big 500 streams", "streams");
  await app.press("j", "Enter").sees("big-1 ", "streams");
  await app.press("j".repeat(450)).sees("▸ big-450 ", "streams");
  await app.press("j".repeat(350)).sees("▸▸ c300 ", "streams");
  await app.press("G").sees("▸▸ c400 ", "streams");
  await app.press("k".repeat(500)).sees("▸ big-400 ", "streams");
  await app.press("Left").sees(/▸▸ big 500 streams ▸ c1 /, "streams");
});

test("> sorts by last write and shows ages, and the selection stays on its stream", async () => {
  const store = await openStore();
  const ages = { "a-1": 72 * HOUR_MS, "c-1": 3.5 * HOUR_MS, "b-1": 5.5 * 60_000 };
  await store.streams.import(
    Object.entries(ages).map(([stream, age]) => ({ ...event("Made"), stream, created: Date.now() - age })),
  );
  const app = await openConsole(store);
  await app.press(">").sees("b-1 1 5 min ago c-1 1 3 h ago a-1 1 3 d ago recent first", "streams");
  await app.press("j").sees("▸b-1", "streams");
  await append(store, "a-1", "Made", "{}");
  await app.sees("a-1 2 just now ▸b-1 1 5 min ago", "streams");
  await app.press(">").sees("a-1 2 b-1 1 c-1 1", "streams");
});

test("when sorted by last write, the selection follows its stream to the top and back down", async () => {
  const store = await createStoreWithStreams(series(300, (n) => `s-${n}`));
  const app = await openConsole(store);
  await app.press(">", "j".repeat(200)).sees("▸s-101 ", "streams");
  await append(store, "s-101", "Made", "{}");
  await app.sees(/▸s-101 2 just now s-300/, "streams");
  await store.streams.import(series(200, (n) => `t-${n}`).map((stream) => ({ ...event("Made"), stream })));
  await app.sees(/t-1 1 just now ▸s-101 2/, "streams");
});

test("on a server, S searches the streams that are not listed, with progress, until Esc", async () => {
  const { store, port } = await serveStore();
  const names = ["oldest", ...series(2 * INITIAL_NAME_COUNT, (n) => `s-${n}`)];
  await store.streams.import(names.map((stream) => ({ ...event("Made"), stream })));
  const remote = openRemote(parseConnection(`esdb://127.0.0.1:${port}?tls=false`));
  onTestFinished(() => remote.close());
  const readMoreNames = remote.streams.readMoreNames.bind(remote.streams);
  const held = new Promise<never>(() => {});
  const calls = vi
    .spyOn(remote.streams, "readMoreNames")
    .mockImplementationOnce(readMoreNames)
    .mockReturnValueOnce(held);

  const app = await openConsole(remote);
  await app.sees("newest only; S finds all", "streams");
  await app.press("/", "lde", "Enter").sees("None of the newest matches. S searches every stream.", "streams");
  await app.press("S").sees(/\d{3} of 20,0\d\d/, "streams");
  await app.press("Esc").sees("None of the newest matches.", "streams");
  expect(calls).toHaveBeenCalledTimes(2);
  await app.press("S").sees("▸oldest", "streams");
  await app.press("Esc").sees("▸$all oldest 1 s-1 1", "streams");
  await app.stopsSeeing("newest only", "streams");
});
