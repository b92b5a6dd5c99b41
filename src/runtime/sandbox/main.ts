import { readSync, writeSync } from "node:fs";
import vm from "node:vm";
import { LIMITS } from "../../model/limits.ts";
import { FRAME_HEAD, frameOf } from "../frames.ts";
import { OUT_OF_MEMORY_EXIT, type RequestHead } from "../protocol.ts";
import { Guest } from "./guest.ts";

const guests = new Map<number, Guest>();
let prelude: vm.Script;

function readBytes(count: number): Buffer {
  const bytes = Buffer.allocUnsafe(count);
  for (let filled = 0; filled < count; ) {
    const read = readSync(0, bytes, filled, count - filled, null);
    if (read === 0) process.exit(0);
    filled += read;
  }
  return bytes;
}

function answer(head: RequestHead, body: string): string | undefined {
  switch (head.op) {
    case "boot":
      prelude = new vm.Script(`(() => { "use strict"; ${body}; return realm.createRealm })()`, { filename: "realm" });
      return "";
    case "load": {
      const guest = new Guest(head.options, head.starvations);
      guests.set(head.id, guest);
      return guest.load(prelude, body);
    }
    case "fold":
      return guests.get(head.id)?.fold(body);
    case "unload":
      guests.delete(head.id);
      return "";
  }
}

// The event loop never gets a turn, so nothing that a source leaves pending, such as a promise, ever runs.
for (;;) {
  const request = readBytes(readBytes(FRAME_HEAD).readUInt32LE()).toString();
  const cut = request.indexOf("\n");
  const reply = answer(JSON.parse(request.slice(0, cut)), request.slice(cut + 1));
  // Typed arrays lie outside the heap and its cap.
  if (process.memoryUsage.rss() > 2 * LIMITS.sandboxHeapBytes) process.exit(OUT_OF_MEMORY_EXIT);
  const frame = frameOf(typeof reply === "string" ? reply : "");
  for (let written = 0; written < frame.length; ) written += writeSync(1, frame, written);
}
