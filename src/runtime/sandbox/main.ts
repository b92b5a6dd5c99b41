// The entry point of a sandbox process. It serves the host's requests one at a time, over standard input and output.

import vm from "node:vm";
import { LIMITS } from "../../model/limits.ts";
import { OUT_OF_MEMORY_EXIT_CODE, type RequestHeader } from "../protocol.ts";
import { LineDebugger } from "./line-debugger.ts";
import { receiveRequest, sendResponse } from "./pipe.ts";
import { SandboxedProjection } from "./sandboxed-projection.ts";

const projections = new Map<number, SandboxedProjection>();
let realmScript: vm.Script;
let lineDebugger: LineDebugger | undefined;

function handleRequest(header: RequestHeader, body: string): string | undefined {
  switch (header.op) {
    case "boot":
      realmScript = new vm.Script(`(() => { "use strict"; ${body}; return realm.createRealm })()`, {
        filename: "realm",
      });
      return "";
    case "load": {
      const projection = new SandboxedProjection(header.options, header.starvations);
      projections.set(header.id, projection);
      return projection.load(realmScript, body);
    }
    case "fold":
    case "fold-rest":
      return projections.get(header.id)?.fold(header, body, lineDebugger?.wrapFold);
    case "debug":
      lineDebugger ??= new LineDebugger();
      return lineDebugger.handleCommand(JSON.parse(body));
    case "unload":
      projections.delete(header.id);
      return "";
  }
}

// This loop never yields to the event loop, so nothing that a source leaves pending, such as a promise, ever runs.
for (;;) {
  const response = handleRequest(...receiveRequest());
  // Typed arrays are allocated outside the heap, so the heap cap does not limit them.
  if (process.memoryUsage.rss() > 2 * LIMITS.sandboxHeapBytes) process.exit(OUT_OF_MEMORY_EXIT_CODE);
  sendResponse(typeof response === "string" ? response : "");
}
