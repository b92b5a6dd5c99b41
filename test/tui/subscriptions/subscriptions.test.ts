import { expect, test, vi } from "vitest";
import { EstuiError } from "../../../src/model/errors.ts";
import { readOnly } from "../../../src/model/read-only.ts";
import { append, numberedBodies, openConsole, openStore } from "../support/open-console.ts";
import { MAILER, parkedNumbers, withParkedOrders } from "./groups.ts";

test("n creates a filtered group from the empty list, and keeps what was typed after a mistake", async () => {
  const store = await openStore();
  const app = await openConsole(store);
  await app.press("3").sees("No groups yet. Press n to create one.", "subscriptions");
  await app.press("n", "orders", "Tab", "audit", "Tab", "soon", "Enter").seesInDialog("must be start, end, or a whole");
  await app
    .press("Ctrl-U", "start", "Tab", "Tab", "Order, Pay", "Tab", " ", "Enter")
    .seesInDialog("Only a group on $all");
  await app.press("Tab", "Ctrl-U", "$all", "Enter").sees("Created audit on $all.");
  expect(await store.subscriptions.list()).toMatchObject([
    {
      stream: "$all",
      group: "audit",
      config: { startFrom: "start" },
      filter: { on: "type", prefixes: ["Order", "Pay"] },
    },
  ]);
  await app.sees(/audit on \$all .*No consumer is connected/, "detail");
});

test("the header and the collapsed list tell of parked messages, and ! leads to their reasons", async () => {
  const store = await withParkedOrders();
  await store.subscriptions.create({ stream: "orders", group: "archive" });
  const app = await openConsole(store, { size: [80, 20] });
  await expect.poll(() => app.text()).toMatch(/^ estui .* 5 parked *\n[\s\S]*\n╶─ 3 Subscriptions ─* 5 parked/);
  await app.press("!").sees(/mailer on orders .*5 parked messages.*See why: press p/, "detail");
  await app.press("p").sees(/3 Placed customer \* has no address/, "detail");
});

test("a consumer that never answers shows as a stall, with its full buffer and the lag", async () => {
  const store = await openStore();
  await append(store, "orders", "Placed", ...numberedBodies(7));
  await store.subscriptions.create(MAILER, { startFrom: "start" });
  const app = await openConsole(store, { size: [200, 50] });
  await app.press("3").sees(/Lag 7 no samples yet/, "detail");
  await store.subscriptions.receive(await store.subscriptions.connect(MAILER, { bufferSize: 2, name: "slow-one" }));
  await app.sees(/LAG CONSUMERS IN FLIGHT PARKED ▸! mailer orders 7 1 2 0/, "subscriptions");
  await app.sees("! 1 group stalled");
  await app.sees(/[▁-█].*Every consumer's buffer is full, with 2 messages in flight/, "detail");
  await app.press("]", "]").sees(/slow-one .*2 of 2/, "detail");
});

test("the filter, the palette and the flow view each find a group", async () => {
  const store = await withParkedOrders();
  await store.subscriptions.create({ stream: "sent", group: "courier" });
  await store.projections.create("send", 'fromStream("orders").when({ Paid: () => emit("sent", "Sent", {}) })', {
    emit: true,
  });
  const app = await openConsole(store);
  await app.press("3", "/", "parked", "Enter").sees(/PARKED ▸○ mailer/, "subscriptions");
  await app.press("/", "x", "Enter").sees("No group matches.", "subscriptions");
  await app.press(":", "cour", "Enter").sees("courier on sent", "detail");
  await app
    .press("1", "F")
    .sees(/orders ├ ?▶ . send .*▶ sent .*▶ ○ courier group No consumers .*▶ ○ mailer group 5 parked/, "detail");
  await app.press("G", "Enter").sees("mailer on orders", "detail");
});

test("c checks the settings, and warns before it drops a consumer", async () => {
  const store = await openStore();
  const { subscriptions } = store;
  await subscriptions.create(MAILER, { maxSubscriberCount: 4 });
  const dropped = subscriptions.receive(await subscriptions.connect(MAILER, { bufferSize: 1 })).catch((error) => error);
  const app = await openConsole(store);
  await app.press("3", "[").sees(/maxRetryCount 10 Retries before .* Default 10\. Higher: outlasts/, "detail");
  await app.press("c", "Tab", "Tab", "Left", "Tab", "Ctrl-U", "soon", "Enter").seesInDialog("messageTimeout must be");
  app.press("Ctrl-U", "5,000", "Tab", "Tab", "Tab", "Tab", "Tab", "Ctrl-U", "unbounded", "Enter");
  await app.seesInDialog(/messageTimeout to 5,000.*drops its 1 consumer/);
  await app.press("n").seesInDialog("Nothing was changed.");
  expect((await subscriptions.status(MAILER)).consumers).toHaveLength(1);
  await app.press("Enter").seesInDialog("This sets");
  await app.press("y").sees("Updated mailer");
  expect(await dropped).toMatchObject({ code: "consumer-dropped" });
  expect((await subscriptions.status(MAILER)).config).toMatchObject({
    consumerStrategyName: "PinnedByCorrelation",
    messageTimeout: 5_000,
    maxSubscriberCount: 0,
  });
});

test("in the smallest window, the settings scroll and the warning stays", async () => {
  const store = await openStore();
  await store.subscriptions.create(MAILER);
  const app = await openConsole(store, { size: [64, 18] });
  await app.press("3", "c", "Up").sees(/extraStatistics \[ \] .*Default off.* An update drops/);
});

test("in production, every change needs the group's name, and a delete says what is lost", async () => {
  const store = await withParkedOrders();
  const { config } = await store.subscriptions.status(MAILER);
  const app = await openConsole(store, { target: { name: "live", isProduction: true } });
  app.press("3");
  for (const keys of [
    ["r", "Enter"],
    ["D", "Enter"],
    ["c", "Tab", " ", "Enter"],
    ["n", "other", "Tab", "mailer", "Enter"],
  ]) {
    await app.press(...keys).seesInDialog("Type mailer to go ahead");
    await app.press("y", "Enter", "Esc", "Esc").sees("? help");
  }
  expect(await store.subscriptions.list()).toMatchObject([{ ...MAILER, config, parked: 5 }]);
  await app.press("Ctrl-D").seesInDialog(/5 parked messages.*Type mailer to go ahead/);
  await app.press("mailer", "Enter").sees("No groups yet.", "subscriptions");
  expect(await store.subscriptions.list()).toEqual([]);
});

test("read-only mode refuses every change, and still shows parked messages", async () => {
  const store = await withParkedOrders();
  const app = await openConsole(readOnly(store));
  await app.press("3", "p").sees("card declined", "detail");
  for (const keys of [["r"], ["D"], ["c"], ["n"], ["Ctrl-D"], [" ", "r"], ["D"], ["j", "Enter", "r"], ["D"]]) {
    await app.press("x").stopsSeeing("Read-only mode refuses");
    await app.press(...keys).sees("Read-only mode refuses");
  }
  expect(await parkedNumbers(store)).toHaveLength(5);
});

test("the other panes work while the groups load, and a failure to list them stays in their pane", async () => {
  const store = await withParkedOrders();
  let fail = (_error: Error) => {};
  const listing = new Promise<never>((_, reject) => {
    fail = reject;
  });
  const list = vi.spyOn(store.subscriptions, "list").mockReturnValue(listing);
  const app = await openConsole(store, { waitsForGroups: false });
  await app.press("j").sees(/orders ● following.*Placed/, "detail");
  await app.sees("3 Subscriptions …", "subscriptions");
  expect(list).toHaveBeenCalledOnce();
  fail(new EstuiError("failed", "The disk is gone."));
  await app.sees("The disk is gone.", "subscriptions");
  await app.sees("orders 5", "streams");
});

test("an idle Parked tab writes no output, and reads no message again", async () => {
  const store = await withParkedOrders();
  const app = await openConsole(store);
  await app.press("3", "p").sees('4@orders {"n": 4}', "detail");
  const [polls, reads] = [vi.spyOn(store.subscriptions, "list"), vi.spyOn(store.streams, "read")];
  await expect.poll(() => polls.mock.calls.length).toBeGreaterThan(0);
  const before = app.output;
  await expect.poll(() => polls.mock.calls.length).toBeGreaterThan(2);
  expect(app.output).toBe(before);
  expect(reads.mock.calls.filter(([, { resolveLinks }]) => resolveLinks)).toEqual([]);
});
