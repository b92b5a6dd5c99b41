// Authenticates the users of `estui serve` and checks their permissions.

import { createHash, timingSafeEqual } from "node:crypto";
import { wrongPasswordError } from "../model/backend-errors.ts";
import { EstuiError } from "../model/errors.ts";
import { isAboutUserStream, isIndexStream, PROJECTIONS_PREFIX } from "../model/streams/stream-names.ts";

/** `admin` is in the group `$admins`, and `ops` is in `$ops`. A user who has no password cannot sign in. */
export type Passwords = Partial<Record<"admin" | "ops", string>>;

export type User = keyof Passwords | "anonymous";

/**
 * The permission that a request requires. `nothing` allows anonymous requests, and both users may manage `projections`
 * and `subscriptions`, and read `statistics`.
 */
export type Permission =
  "nothing" | "projections" | "subscriptions" | "statistics" | { reads: string } | { writes: string };

const digestOf = (text: string): Buffer => createHash("sha256").update(text).digest();

/**
 * Returns the user for an `Authorization` header, and throws if the credentials are wrong. Without `passwords`, as on
 * an insecure node, credentials are ignored and everyone is `admin`.
 */
export function userOf(authorization: string | undefined, passwords: Passwords | undefined): User {
  if (!passwords) return "admin";
  if (authorization === undefined) return "anonymous";
  const [, encoded = ""] = /^Basic +(\S+)$/i.exec(authorization) ?? [];
  const credentialsDigest = digestOf(Buffer.from(encoded, "base64").toString());
  const user = (["admin", "ops"] as const).find(
    (name) =>
      passwords[name] !== undefined && timingSafeEqual(credentialsDigest, digestOf(`${name}:${passwords[name]}`)),
  );
  if (!user) throw wrongPasswordError();
  return user;
}

/** A real server lets any user read the system streams that projections write, and only admins read the rest. */
function isReadableByAnyUser(stream: string): boolean {
  const isOutput = stream.startsWith(PROJECTIONS_PREFIX) && /-(result|partitions)$/.test(stream);
  return isAboutUserStream(stream) || isIndexStream(stream) || isOutput;
}

export function authorise(user: User, permission: Permission): void {
  if (user === "admin" || permission === "nothing") return;
  if (user === "anonymous") throw new EstuiError("access-denied", "Access is denied. Give a user name and password.");
  if (
    typeof permission === "string" ||
    ("reads" in permission ? isReadableByAnyUser(permission.reads) : isAboutUserStream(permission.writes))
  )
    return;
  const action = "reads" in permission ? `read "${permission.reads}"` : `write to "${permission.writes}"`;
  throw new EstuiError("access-denied", `Access is denied. Only admin may ${action}.`);
}
