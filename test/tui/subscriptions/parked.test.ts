import { expect, onTestFinished, test, vi } from "vitest";
import { parseConnection } from "../../../src/model/connection/connection.ts";
import { openRemote } from "../../../src/remote/remote-backend.ts";
import { serveStore } from "../../support/server.ts";
import { append, openConsole, openStore } from "../support/open-console.ts";
import { MAILER, park, parkedNumbers, withParkedOrders, writeParked } from "./groups.ts";

test("groups messages by reason and type, and opens one as its event or says that it is gone", async () => {
  const store = await withParkedOrders();
  await store.streams.setMetadata("orders", '{"$tb":1}');
  const app = await openConsole(store, { size: [120, 36] });
  await app
    .press("3", "p")
    .sees(/5 parked since .* 2 Placed customer \* has no address \d\d:\d\d.* 1 1@orders {"n": 1}/, "detail");
  await app
    .press("j", "Enter")
    .sees(/parked 1 .*customer 1 has no address Type Placed Stream orders .*"n": 1/, "detail");
  await app.press("Esc", "G", "Enter").sees("The event 0@orders is gone", "detail");
  await app.press("Esc", "-").stopsSeeing("@orders {", "detail");
  await app.press("g", "Enter").sees('2@orders {"n": 2}', "detail");
});

test("r replays just the marked messages, and D discards a marked reason", async () => {
  const store = await withParkedOrders();
  const app = await openConsole(store);
  await app.press("3", "p").sees("card declined", "detail");
  await app.press("j", " ", "j", " ").sees("2 marked", "detail");
  await app.press("r").seesInDialog(/replays 2 parked messages \(numbers 0, 2\).*3 will stay parked/);
  await app.press("y").sees("Replayed 2 parked messages of mailer.");
  expect(await parkedNumbers(store)).toEqual([1, 3, 4]);
  await app.sees(/3 parked since \S+ .?▾ 2 Paid/, "detail");
  await app.press("g", " ", "D").seesInDialog("discards 2 parked messages (numbers 3–4)");
  await app.press("y").sees(/1 parked since \S+ ▸▾ 1 Placed/, "detail");
  await app.press("j", "Enter").sees("Type Placed", "detail");
  await app.press("D").seesInDialog("(number 1)");
  await app.press("y").sees("Discarded 1 parked message");
  await app.press("Esc").sees("Nothing is parked.", "detail");
  await app.press("r").sees("mailer has no parked messages.");
  const consumer = await store.subscriptions.connect(MAILER, { bufferSize: 10 });
  expect((await store.subscriptions.receive(consumer)).map(({ event }) => event?.revision)).toEqual([0, 2]);
});

test("a mark that the filter hides is left alone", async () => {
  const app = await openConsole(await withParkedOrders());
  await app.press("3", "p").sees("card declined", "detail");
  await app.press(" ", "G", " ").sees("4 marked", "detail");
  await app.press("/", "card", "Enter", "D").seesInDialog("discards 1 parked message (number 4)");
});

test("discarding all spares a message that was parked after the plan was shown", async () => {
  const store = await withParkedOrders();
  const app = await openConsole(store);
  await app.press("3", "p", "D", "0", "Enter").seesInDialog("Type all, or a whole number from 1.");
  await app.press("Backspace", "Enter").seesInDialog("discards all 5 parked messages");
  await append(store, "orders", "Shipped", "{}");
  await park(store, 1, () => "no courier");
  await app.sees("6 parked");
  await app.press("y").sees(/1 parked since .* 1 Shipped no courier/, "detail");
  expect(await parkedNumbers(store)).toEqual([5]);
});

test("on a server, says that single messages cannot be replayed, and replays the oldest", async () => {
  const { store, port } = await serveStore();
  await withParkedOrders(store);
  const remote = openRemote(parseConnection(`esdb://127.0.0.1:${port}?tls=false`));
  onTestFinished(() => remote.close());
  const app = await openConsole(remote);
  await app.press("3", "p").sees("card declined", "detail");
  await app.press("j", " ").sees(/A server cannot replay or discard single .* Press r or D to choose the oldest N/);
  await app.press("Enter").sees("Type Placed", "detail");
  await app.press("r").seesInDialog(/How many .*A server cannot replay/);
  await app.press("2", "Enter").seesInDialog("replays the oldest 2 parked messages");
  await app.press("y").sees("Replayed 2 parked messages");
  await expect.poll(() => parkedNumbers(store)).toEqual([2, 3, 4]);
});

test("shows the reason when the user may not read parked messages", async () => {
  const store = await withParkedOrders();
  const unavailable = { "read-parked": "Sign in as one of $admins." };
  const app = await openConsole({ ...store, info: async () => ({ ...(await store.info()), unavailable }) });
  await app.press("3", "p").sees("Sign in as one of $admins.", "detail");
});

test("shows rows before a long summary is complete, and Esc stops it until s", async () => {
  const store = await openStore();
  await append(store, "orders", "Placed", "{}");
  await store.subscriptions.create(MAILER);
  await writeParked(store, 4_000, "disk is full");
  await writeParked(store, 1_000, "no answer");
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const read = store.streams.read.bind(store.streams);
  vi.spyOn(store.streams, "read").mockImplementation(async (stream, options) => {
    if (options.count > 100 && Number(options.from) > 1_000) await released;
    return read(stream, options);
  });
  const app = await openConsole(store);
  await app.press("3", "p").sees(/5,000 parked .* read ([\d,]+) .*\1 Placed disk is full 0 0@orders {}/, "detail");
  await app.press("Esc", "H").sees("No messages yet.");
  release();
  await app.press("Esc").sees(/stopped at 2,\d{3}/, "detail");
  await app.press("s").sees(/4,000 Placed disk is full .* more .* 1,000 Placed no answer/, "detail");
  await app.press("+", "G").sees("▸ 4999 0@orders {}", "detail");
});

test("escape sequences in names and reasons stay text", async () => {
  const store = await openStore();
  const attack = "\x1b]52;c;aGk=\x07\x1b[2J";
  await append(store, "orders", `T${attack}`, "{}");
  await store.subscriptions.create(MAILER, { startFrom: "start" });
  await store.subscriptions.create({ stream: `s${attack}`, group: `z${attack}` });
  await park(store, 1, () => `bad${attack}\nsecond line`);
  const app = await openConsole(store, { size: [160, 40] });
  await app.press("3", "p").sees(/bad␛\]52.* second line/, "detail");
  await app.press("j", "Enter").sees(/Parked .*bad␛\]52.* second line Type T␛/, "detail");
  await app.press("3", "j", "Ctrl-D").seesInDialog("This deletes the group");
  await app.press("n", "F").sees(/z␛\]52.* group/, "detail");
  expect(app.output).not.toContain("\x1b]52");
});
