import { expect, onTestFinished, test, vi } from "vitest";
import { parseConnection } from "../../src/model/connection/connection.ts";
import { openRemote } from "../../src/remote/remote-backend.ts";
import { faultProxy } from "../support/proxy.ts";
import { serveStore } from "../support/server.ts";
import { append, numberedBodies, openConsole } from "./support/open-console.ts";

async function connectThroughProxy() {
  const { store, port } = await serveStore();
  const proxy = await faultProxy(port);
  const remote = openRemote(parseConnection(proxy.url));
  onTestFinished(() => remote.close());
  return { store, proxy, remote };
}

test("the header names the node, and event counts are read only for visible streams", async () => {
  const { store, proxy, remote } = await connectThroughProxy();
  for (let number = 10; number < 70; number++) await append(store, `order-${number}`, "Placed", "{}", "{}");
  const info = vi.spyOn(remote.streams, "info");
  const app = await openConsole(remote, { size: [80, 24] });
  await app.sees(new RegExp(`127.0.0.1:${proxy.port} leader .*\\d+\\.\\d+`));
  await app.sees("order-10 2", "streams");
  expect(info).not.toHaveBeenCalledWith("order-69");
  await app.press("G").sees("order-69 2", "streams");
  expect(info).not.toHaveBeenCalledWith("order-40");
});

test("in an outage the panes keep their data, marked as stale, and the tail then resumes with no gap or duplicate", async () => {
  const { store, proxy, remote } = await connectThroughProxy();
  await append(store, "order-1", "Placed", ...numberedBodies(2));
  const app = await openConsole(remote);
  await app.sees("order-1", "streams");
  await app.press("j").sees(/order-1 ● following.*"n": 1/, "detail");
  proxy.down();
  await app.sees(/not answering.*Trying again…/);
  await app.sees(/stale.*"n": 0.*"n": 1/, "detail");
  await app.sees(/stale.*order-1/, "streams");
  await append(store, "order-1", "Placed", ...numberedBodies(2, 2));
  await proxy.up();
  await app.sees('"n": 3', "detail");
  await app.stopsSeeing("stale");
  expect(app.words("detail").match(/(?<="n": )\d/g)).toEqual(["0", "1", "2", "3"]);
});

test("q quits while the server is stalled", async () => {
  const { proxy, remote } = await connectThroughProxy();
  const app = await openConsole(remote);
  proxy.stall();
  app.press(".", "q");
  expect(await app.ended).toEqual({});
  await remote.close();
});

test("measures a projection's lag, looks up a partition by key, and explains what a server cannot show", async () => {
  const { store, remote } = await connectThroughProxy();
  await append(store, "order-1", "Placed", ...numberedBodies(3));
  const source = 'fromCategory("order").foreachStream().when({ $init: () => ({ n: 0 }), $any: (s) => { s.n++; } })';
  await store.projections.create("totals", source, { emit: true });
  const app = await openConsole(remote);
  await app.press("2").sees("Behind 0 events", "detail");
  await app.press("]").sees("Press p to look one up", "detail");
  await app.press("p", "order-1", "Enter").sees('"n": 3', "detail");
  const reason = await remote.projections.log("totals").catch((error: Error) => error.message);
  await app.press("Esc", "[", "[").sees(String(reason), "detail");
  await app.press("R").seesInDialog("which cannot be listed");
});

test("does not count unhandled events after a projection's position as reached", async () => {
  const { store, remote } = await connectThroughProxy();
  await append(store, "order-1", "Placed", ...numberedBodies(4));
  await append(store, "order-1", "Noted", ...numberedBodies(5));
  const source = 'fromStream("order-1").when({ Placed(s, e) { if (e.body.n === 2) throw new Error("no") } })';
  await store.projections.create("fragile", source);
  const app = await openConsole(remote);
  await app.press("2").sees("Reached 2 of 9 events Behind 2 events", "detail");
  await app.press("R").seesInDialog("built from 2 events");
});

test("on a server, tuning, the flow view and going to an event's cause work, and skip is disabled", async () => {
  const { store, remote } = await connectThroughProxy();
  await append(store, "order-1", "Placed", ...numberedBodies(3));
  const source = 'fromCategory("order").when({ Placed(s, e) { emit("sent", "Sent", e.body); } })';
  await store.projections.create("router", source, { emit: true, track: true });
  const app = await openConsole(remote);
  await app.press("2").sees("Behind 0 events", "detail");
  await app.press("S").sees(String((await remote.info()).unavailable["skip-event"]).slice(0, 40));
  await app.press("]", "]", "]").sees(/sent 3 .*may be partial/, "detail");
  await app.press("c").sees(/maxWriteBatchLength 500 .*Since checkpoint unknown/);
  await app.press("Up", "0", "Enter").sees("Set projectionExecutionTimeout to 2,500.");
  await app.press("Esc", "F").sees(/\$ce-order .* router .* sent/, "detail");
  await app.press("G", "Enter").sees(/Sent.*← router/, "detail");
  await app.press("o").sees("2@sent was caused by 2@order-1.");
});
