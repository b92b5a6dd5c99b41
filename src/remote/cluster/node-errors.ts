import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import type { NodeHttpResponse } from "../connection/http-client.ts";

export const NO_STATS_RIGHT = "The server denies the right to read its statistics. Sign in as any user.";
export const NO_GOSSIP_RIGHT = "The server denies the right to list its nodes. Sign in as any user.";
export const NO_RESIGN_RIGHT = "The server denies the right to resign the leader. Use a user in $ops or $admins.";
export const NO_SCAVENGE_RIGHT = "The server denies the right to manage scavenges. Use a user in $ops or $admins.";

export function isDenied({ status }: NodeHttpResponse): boolean {
  return status === 401 || status === 403;
}

/** Returns the body of a successful response. `deniedMessage` names the right that a 401 or 403 means is missing. */
export function requireSuccess(response: NodeHttpResponse, address: Address, deniedMessage: string): string {
  const { status, text } = response;
  if (status < 300) return text;
  if (isDenied(response)) throw new EstuiError("access-denied", deniedMessage);
  const node = authorityOf(address);
  if ([408, 502, 503, 504].includes(status))
    throw new EstuiError("unavailable", `${node} is not ready for the request (HTTP ${status}). Try again.`);
  const code = [404, 405, 501].includes(status) ? "unsupported" : "failed";
  throw new EstuiError(code, `${node} refuses: ${text.trim().slice(0, 300) || `HTTP ${status}`}`);
}
