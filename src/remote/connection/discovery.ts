/** Finds the leader of a cluster through the `/info` and `/gossip` endpoints of its nodes. */
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import type { Connection } from "../../model/connection/connection.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { isJsonObject, type JsonObject, membersOf } from "../../model/json.ts";
import { memberOf } from "../../wire/http-projections.ts";
import { NotLeaderError } from "./connection-errors.ts";
import type { HttpClient } from "./http-client.ts";

/** What a node reports about itself at `/info`, which needs no credentials. */
export interface NodeInfo {
  address: Address;
  role: string;
  version: string;
  hasProjections: boolean;
  /** Whether the node is `estui serve`, which does not have some of a real server's defects. */
  isEstui: boolean;
}

/** A node that is starting may never respond, so each request has a shorter timeout than the whole call. */
const REQUEST_TIMEOUT_MS = 3_500;

const requestDeadline = (deadline: number): number => Math.min(deadline, Date.now() + REQUEST_TIMEOUT_MS);

export function isLeader({ role }: NodeInfo): boolean {
  return role === "leader";
}

export async function fetchNodeInfo(http: HttpClient, address: Address, deadline: number): Promise<NodeInfo> {
  const { status, text } = await http.send(address, { path: "/info" }, requestDeadline(deadline));
  if (status === 503) throw new NotLeaderError(address);
  const info = membersOf(text);
  if (typeof info.state !== "string") {
    const problem = `answers, but not as an event store (HTTP ${status} for /info). Check the port`;
    throw new EstuiError("unavailable", `${authorityOf(address)} ${problem}.`);
  }
  const isEstui = info.product === "estui";
  return {
    address,
    isEstui,
    role: info.state.toLowerCase(),
    version: `${isEstui ? "estui " : ""}${info.dbVersion ?? info.esVersion ?? ""}`,
    hasProjections: memberOf(info.features, "projections") === true,
  };
}

export async function fetchGossip(
  http: HttpClient,
  seed: Address,
  deadline: number,
): Promise<{ leader?: Address; members: Address[] }> {
  const { members } = membersOf((await http.send(seed, { path: "/gossip" }, requestDeadline(deadline))).text);
  const all = Array.isArray(members) ? members.filter(isJsonObject) : [];
  const leader = all.find((member) => member.isAlive && member.state === "Leader");
  const addressOf = (member: JsonObject): Address => ({
    host: String(member.httpEndPointIp),
    port: Number(member.httpEndPointPort),
  });
  return { leader: leader && addressOf(leader), members: all.map(addressOf) };
}

async function findLeaderThrough(
  http: HttpClient,
  seed: Address,
  discover: boolean,
  deadline: number,
): Promise<NodeInfo> {
  const seedInfo = await fetchNodeInfo(http, seed, deadline);
  // A DNS name that is meant for discovery may resolve to a different node each time, so it is not used as the leader's
  // address.
  if (isLeader(seedInfo) && !discover) return seedInfo;
  const { leader, members } = await fetchGossip(http, seed, deadline);
  // A single node may advertise an address that only it can reach, as in a container, so the seed's address is kept.
  if (members.length === 1 && isLeader(seedInfo)) return seedInfo;
  if (!leader) throw new NotLeaderError(seed);
  try {
    const leaderInfo = await fetchNodeInfo(http, leader, deadline);
    if (isLeader(leaderInfo)) return leaderInfo;
    throw new NotLeaderError(leader);
  } catch (error) {
    // Gossip still names a leader for a while after it dies, so this failure is also worth a retry.
    throw new NotLeaderError(seed, `its leader is unreachable: ${messageOf(error)}`);
  }
}

/** Queries all seeds concurrently, so that a dead one causes no delay. */
export async function findLeader(
  http: HttpClient,
  seeds: Address[],
  { discover }: Connection,
  deadline: number,
): Promise<NodeInfo> {
  try {
    return await Promise.any(seeds.map((seed) => findLeaderThrough(http, seed, discover, deadline)));
  } catch (error) {
    const { errors } = error as AggregateError;
    throw errors.find((failure) => failure instanceof NotLeaderError) ?? errors[0];
  }
}
