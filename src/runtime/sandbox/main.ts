import vm from "node:vm";
import { LIMITS } from "../../model/limits.ts";
import { OUT_OF_MEMORY_EXIT, type RequestHead } from "../protocol.ts";
import { Guest } from "./guest.ts";
import { LineDebugger } from "./line-debugger.ts";
import { receive, send } from "./pipe.ts";

const guests = new Map<number, Guest>();
let prelude: vm.Script;
let lines: LineDebugger | undefined;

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
    case "resume":
      return guests.get(head.id)?.fold(head, body, lines?.around);
    case "lines":
      lines ??= new LineDebugger();
      return lines.answer(JSON.parse(body));
    case "unload":
      guests.delete(head.id);
      return "";
  }
}

// The event loop never gets a turn, so nothing that a source leaves pending, such as a promise, ever runs.
for (;;) {
  const reply = answer(...receive());
  // Typed arrays lie outside the heap and its cap.
  if (process.memoryUsage.rss() > 2 * LIMITS.sandboxHeapBytes) process.exit(OUT_OF_MEMORY_EXIT);
  send(typeof reply === "string" ? reply : "");
}
