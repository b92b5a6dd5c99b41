import { expect, test } from "vitest";
import { bytesOf } from "../../../src/model/text/text.ts";
import { openConsole, openStore } from "../support/open-console.ts";

async function openEvent(data: string | Uint8Array, { type = "Placed", isJson = true } = {}) {
  const store = await openStore();
  await store.streams.append("order-1", [{ type, isJson, data: typeof data === "string" ? bytesOf(data) : data }]);
  const app = await openConsole(store);
  await app.press("j", "Enter").sees(/order-1 .*▸0 /, "detail");
  await app.press("Enter").sees("Revision 0", "detail");
  return app;
}

test("long numbers keep their digits, on the screen and in the clipboard", async () => {
  const app = await openEvent('{"id":123456789012345678,"price":1.10}');
  await app.sees('"id": 123456789012345678, "price": 1.10', "detail");
  await app.press("y").sees("Sent the event as JSON");
  expect(app.clipboard).toContain('"data":{"id":123456789012345678,"price":1.10}');
});

test("objects and arrays fold and unfold", async () => {
  const app = await openEvent('{"lines":[{"sku":"a"},{"sku":"b"}],"total":5}');
  await app.press("j".repeat(8), "Enter").sees('"lines": [ … 2 items ], "total": 5', "detail");
  await app.press("Enter").sees('"sku": "b"', "detail");
});

test("a 10 MB body of a million items opens, and its end can be reached", async () => {
  const app = await openEvent(`[${Array.from({ length: 1_000_000 }, (_, index) => 100_000_000 + index).join(",")}]`);
  await app.sees("JSON, 9.5 MiB [ 100000000,", "detail");
  await app.press("G").sees("100999999 ]", "detail");
  await app.press("y").sees("a terminal takes 512 KiB at most");
});

test("a long line scrolls sideways", async () => {
  const app = await openEvent(`{"note":"${"x".repeat(80)} the end"}`);
  await app.press("Right", "Right").sees("the end", "detail");
});

test("a binary body is shown as hex", async () => {
  const app = await openEvent(Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0), { isJson: false });
  await app.sees("binary, 5 B 000000 89 50 4e 47 00 ·PNG·", "detail");
});

test("escape sequences in an event are shown as text and never reach the terminal", async () => {
  const app = await openEvent("{\x1b]52;c;aGk=\x07", { type: "\x1b[2J\u202eEvil\u200b" });
  await app.sees("␛[2J\\u202eEvil\\u200b", "detail");
  await app.sees("not valid JSON {␛]52;c;aGk=␇", "detail");
  expect(app.clipboard).toBeUndefined();
});
