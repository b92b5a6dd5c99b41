import { expect, test } from "vitest";
import { bytesOf, textOf } from "../../../src/model/text/text.ts";
import { append, numberedBodies, openConsole, openStore, scriptedEditor } from "../support/open-console.ts";

async function openConsoleOnStream(stream: string, bodies: string[], env?: NodeJS.ProcessEnv) {
  const store = await openStore();
  await append(store, stream, "Placed", ...bodies);
  const app = await openConsole(store, { env });
  await app.press("j").sees(`▸${stream}`, "streams");
  await app.sees("Placed", "detail");
  return { store, app };
}

test("an empty store says what to do next, and a new stream appears without a key press", async () => {
  const store = await openStore();
  const app = await openConsole(store);
  await app.sees("▸$all");
  await app.sees("No streams yet. Press a to append an event.", "streams");
  await append(store, "注文 #1/a", "Placed", "{}");
  await app.sees("注文 #1/a 1", "streams");
});

test("a list longer than its window pages both ways and jumps to either end", async () => {
  const store = await openStore();
  const name = (index: number) => `s-${String(index).padStart(4, "0")}`;
  const event = { type: "Made", isJson: true, data: bytesOf("{}") };
  await store.streams.import(Array.from({ length: 1_000 }, (_, index) => ({ ...event, stream: name(index) })));
  const app = await openConsole(store);
  await app.sees("Streams 1,000", "streams");
  for (let index = 49; index < 300; index += 50) await app.press("j".repeat(50)).sees(`▸${name(index)}`, "streams");
  await app.press("G").sees("▸s-0999", "streams");
  for (let index = 949; index > 750; index -= 50) await app.press("k".repeat(50)).sees(`▸${name(index)}`, "streams");
  await app.press("g").sees("▸$all", "streams");
});

test("the filter narrows as it is typed, Enter keeps it and Esc clears it", async () => {
  const { store, app } = await openConsoleOnStream("order-1", ["{}"]);
  await append(store, "device-7", "Read", "{}");
  await app.press("/", "DEV", "Enter").sees("▸device-7", "streams");
  expect(app.words("streams")).not.toContain("order-1");
  await app.press("/", "x").sees("No stream matches.", "streams");
  await app.press("Esc").sees("order-1", "streams");
  await app.press(".").sees("$ce-order", "streams");
});

test("a tail follows new events, stops while paused, and catches up when resumed", async () => {
  const { store, app } = await openConsoleOnStream("order-1", numberedBodies(2));
  await append(store, "order-1", "Paid", "{}");
  await app.sees("Paid", "detail");
  await app.press(" ").sees("paused");
  await append(store, "order-1", "Shipped", "{}");
  await app.sees("paused, 1 newer");
  expect(app.words()).not.toContain("Shipped");
  await app.press(" ").sees(/following.*Shipped/, "detail");
});

test("a tail jumps to the end of a large burst, and the skipped events can be scrolled to", async () => {
  const { store, app } = await openConsoleOnStream("order-1", numberedBodies(1));
  await append(store, "order-1", "Placed", ...numberedBodies(4_999, 1));
  await app.press("Enter").sees(/▸4999 /, "detail");
  for (let n = 4_899; n > 3_700; n -= 100) await app.press("k".repeat(100)).sees(new RegExp(`▸${n} `), "detail");
  await app.press("g").sees(/▸ ?0 /, "detail");
  await app.press("G").sees(/following.*▸4999 /, "detail");
});

test("a tail's filter searches the bodies of earlier events, and also applies to new ones", async () => {
  const { store, app } = await openConsoleOnStream("order-1", ['{"who":"Ada"}', ...numberedBodies(900)]);
  await app.press("Enter", "/", "ada", "Enter").sees('{"who": "Ada"}', "detail");
  await append(store, "order-1", "Paid", '{"who":"Bob"}', '{"who":"Adam"}');
  await app.sees("Adam", "detail");
  expect(app.words("detail")).not.toMatch(/Bob|"n"/);
});

test("a failed append shows the error and keeps what was typed", async () => {
  const { store, app } = await openConsoleOnStream("order-1", ["{}"]);
  await app.press("a", "Paid", "Tab", '{"id":123456789012345678', "Enter").seesInDialog("The data is not valid JSON");
  await app.press("}", "Tab", "Tab", "7", "Enter").seesInDialog(/Expected 7 ✕/);
  await app.press("Backspace", "0", "Enter").sees("Appended Paid as 1@order-1.");
  const { events } = await store.streams.read("order-1", { from: 1, count: 9 });
  expect(events.map(({ event }) => event && textOf(event.data))).toEqual(['{"id":123456789012345678}']);
});

test("a body can be written in the editor", async () => {
  const editor = scriptedEditor('{\n  "total": 5\n}\n');
  const { app } = await openConsoleOnStream("order-1", ["{}"], editor.env);
  await app.press("a", "Paid", "Tab", "{", "Ctrl-O").seesInDialog('"total": 5');
  await app.press("Enter").sees('Paid {"total": 5}', "detail");
  expect(editor.openedTexts()).toEqual(["{\n"]);
});

test("shows and sets stream metadata, and the tail drops the events that $maxCount removes", async () => {
  const { app } = await openConsoleOnStream("order-1", numberedBodies(3));
  await app.press("m").sees("This stream has no metadata.");
  await app.press("e").seesInDialog("Set the metadata of order-1");
  await app.press('{"$maxCount":0}', "Enter").seesInDialog("$maxCount must be a whole number");
  await app.press("Left", "Backspace", "1", "Enter").sees('"$maxCount": 1', "detail");
  await app.press("Esc").sees(/DATA 2 \S* ?Placed/, "detail");
});

test("delete asks for confirmation with the event count, and deletes nothing when declined", async () => {
  const { store, app } = await openConsoleOnStream("order-1", numberedBodies(3));
  await app.press("Ctrl-D").seesInDialog("3 events of order-1 will be lost.");
  await app.press("n").stopsSeeing("will be lost");
  expect(await store.streams.info("order-1")).toMatchObject({ events: 3 });
  await app.press("Ctrl-D").seesInDialog("3 events");
  await app.press(" ", "y").sees("Deleted order-1 permanently.");
  await app.stopsSeeing("order-1", "streams");
  await expect(append(store, "order-1", "Placed", "{}")).rejects.toMatchObject({ code: "stream-deleted" });
});

test("o goes from a link to its target, and reports a dead link", async () => {
  const { store, app } = await openConsoleOnStream("order-1", numberedBodies(400));
  await append(store, "picked", "$>", "150@order-1", "0@gone");
  await app.sees("picked", "streams");
  await app.press("j", "Enter").sees("dead link to 0@gone", "detail");
  await app.press("o").sees("There is nowhere to go");
  await app.press("k", "o").sees(/order-1 ○ paused.*▸150 .* 151 /, "detail");
  await app.press("Esc").sees("→order-1", "detail");
});
