import type { IncomingHttpHeaders } from "node:http";
import { type Address, isLoopback } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import type { ServedNode } from "../node.ts";

/**
 * A web page can send requests to a port on its reader's machine: from its own origin, or under its own name once
 * that has been pointed at 127.0.0.1. No page is served here, so whatever comes from one is foreign.
 */
export function refuseWebPages(
  headers: IncomingHttpHeaders,
  reached: Address,
  baseUrl: string,
  node: ServedNode,
): void {
  const site = headers["sec-fetch-site"];
  const isForeignOrigin = headers.origin !== undefined && headers.origin.toLowerCase() !== baseUrl.toLowerCase();
  if (isForeignOrigin || site === "cross-site" || site === "same-site") {
    throw new EstuiError("refused", "Requests from web pages are refused.");
  }
  // A certificate vouches for the name, and a server that is open to the network has names that we cannot know.
  if (!node.passwords && isLoopback(node.address.host) && !isLoopback(reached.host)) {
    throw new EstuiError("refused", "The Host header must be localhost or a loopback address.");
  }
}
