import { expect, test } from "vitest";
import { bytesOf } from "../../../src/model/text/text.ts";
import { EventWindow, MAX_ROWS } from "../../../src/tui/streams/event-window.ts";

test("an event window limits its rows, and tracks its oldest and newest cursors", () => {
  const page = (revisions: number[]) => ({
    atEnd: false,
    events: revisions.map((revision) => {
      const bodies = { data: bytesOf("{}"), metadata: bytesOf("") };
      return { event: { id: "", type: "T", isJson: true, stream: "s", revision, position: 0, created: 0, ...bodies } };
    }),
  });
  const window = new EventWindow("s", "");
  window.addNewer(page(Array.from({ length: MAX_ROWS + 50 }, (_, revision) => revision)));
  expect([window.rows.length, window.oldest, window.newest]).toEqual([MAX_ROWS, 50, MAX_ROWS + 49]);
  window.addOlder(page([49, 48]));
  expect([window.rows.length, window.oldest, window.newest]).toEqual([MAX_ROWS, 48, MAX_ROWS + 47]);
});
