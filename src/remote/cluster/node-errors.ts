import { wrongPasswordError } from "../../model/backend-errors.ts";
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import { accessDeniedError, type Right } from "../connection/connection-errors.ts";
import type { NodeHttpResponse } from "../connection/http-client.ts";

const FEATURES = {
  gossip: { action: "list its nodes", right: "user" },
  "node-stats": { action: "read its statistics", right: "user" },
  resign: { action: "resign the leader", right: "operator" },
  scavenge: { action: "manage scavenges", right: "operator" },
} satisfies Record<string, { action: string; right: Right }>;

export type NodeFeature = keyof typeof FEATURES;

export function isDenied({ status }: NodeHttpResponse): boolean {
  return status === 401 || status === 403;
}

export function deniedError(feature: NodeFeature, hasCredentials: boolean): EstuiError {
  return accessDeniedError(FEATURES[feature].action, hasCredentials, FEATURES[feature].right);
}

/** Returns the body of a successful response, and throws for any other. */
export function requireSuccess(
  response: NodeHttpResponse,
  address: Address,
  feature: NodeFeature,
  hasCredentials: boolean,
): string {
  const { status, text } = response;
  if (status < 300) return text;
  // What every user may do can be denied to one only for a wrong password.
  if (status === 401 && hasCredentials && FEATURES[feature].right === "user") throw wrongPasswordError();
  if (isDenied(response)) throw deniedError(feature, hasCredentials);
  const node = authorityOf(address);
  if ([408, 502, 503, 504].includes(status))
    throw new EstuiError("unavailable", `${node} is not ready for the request (HTTP ${status}). Try again.`);
  const code = [404, 405, 501].includes(status) ? "unsupported" : "failed";
  throw new EstuiError(code, `${node} refuses: ${text.trim().slice(0, 300) || `HTTP ${status}`}`);
}
