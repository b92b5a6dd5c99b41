import type { IncomingHttpHeaders } from "node:http";
import { type Address, isLoopback } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import type { ServedNode } from "../node.ts";

/**
 * Rejects requests made by web pages. A page can send requests to a port on its visitor's machine, either cross-origin
 * or under its own host name once that resolves to 127.0.0.1 (DNS rebinding). This server has no pages of its own, so
 * no such request is legitimate.
 */
export function rejectBrowserRequests(
  headers: IncomingHttpHeaders,
  requestedAddress: Address,
  baseUrl: string,
  node: ServedNode,
): void {
  const site = headers["sec-fetch-site"];
  const isForeignOrigin = headers.origin !== undefined && headers.origin.toLowerCase() !== baseUrl.toLowerCase();
  if (isForeignOrigin || site === "cross-site" || site === "same-site") {
    throw new EstuiError("refused", "Requests from web pages are refused.");
  }
  // The host name is checked only on an insecure loopback server. With TLS the certificate vouches for the name, and a
  // server that is open to the network may have names that are not known here.
  if (!node.passwords && isLoopback(node.address.host) && !isLoopback(requestedAddress.host)) {
    throw new EstuiError("refused", "The Host header must be localhost or a loopback address.");
  }
}
