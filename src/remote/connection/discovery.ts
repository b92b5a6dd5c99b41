import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import type { Connection } from "../../model/connection/connection.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { isJsonObject, type JsonObject, membersOf } from "../../model/json.ts";
import { memberOf } from "../../wire/http-projections.ts";
import { NotLeader } from "./failures.ts";
import type { HttpClient } from "./http-client.ts";

/** What a node says of itself, to anyone. */
export interface NodeFacts {
  address: Address;
  role: string;
  version: string;
  hasProjections: boolean;
  /** It is `estui serve`, which lacks some of a server's defects. */
  isEstui: boolean;
}

/** A node that is starting may never answer, so each question gets less than the whole call. */
const QUESTION_MS = 3_500;

const soon = (deadline: number): number => Math.min(deadline, Date.now() + QUESTION_MS);

export function isLeader({ role }: NodeFacts): boolean {
  return role === "leader";
}

export async function factsOf(http: HttpClient, address: Address, deadline: number): Promise<NodeFacts> {
  const { status, text } = await http.send(address, { path: "/info" }, soon(deadline));
  if (status === 503) throw new NotLeader(address);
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

export async function gossipOf(
  http: HttpClient,
  seed: Address,
  deadline: number,
): Promise<{ leader?: Address; members: Address[] }> {
  const { members } = membersOf((await http.send(seed, { path: "/gossip" }, soon(deadline))).text);
  const all = Array.isArray(members) ? members.filter(isJsonObject) : [];
  const leader = all.find((member) => member.isAlive && member.state === "Leader");
  const addressOf = (member: JsonObject): Address => ({
    host: String(member.httpEndPointIp),
    port: Number(member.httpEndPointPort),
  });
  return { leader: leader && addressOf(leader), members: all.map(addressOf) };
}

async function leaderBy(http: HttpClient, seed: Address, discover: boolean, deadline: number): Promise<NodeFacts> {
  const facts = await factsOf(http, seed, deadline);
  // A name that is meant for discovery may lead to another node each time.
  if (isLeader(facts) && !discover) return facts;
  const { leader, members } = await gossipOf(http, seed, deadline);
  // A cluster of one may name itself by an address that only it can reach, as in a container.
  if (members.length === 1 && isLeader(facts)) return facts;
  if (!leader) throw new NotLeader(seed);
  try {
    const named = await factsOf(http, leader, deadline);
    if (isLeader(named)) return named;
    throw new NotLeader(leader);
  } catch (error) {
    // Gossip lags behind a leader's death, so this too is worth another try.
    throw new NotLeader(seed, `its leader is out of reach: ${messageOf(error)}`);
  }
}

/** Asks all the hosts at once, so that a dead one costs no time. */
export async function findLeader(
  http: HttpClient,
  seeds: Address[],
  { discover }: Connection,
  deadline: number,
): Promise<NodeFacts> {
  try {
    return await Promise.any(seeds.map((seed) => leaderBy(http, seed, discover, deadline)));
  } catch (error) {
    const { errors } = error as AggregateError;
    throw errors.find((failure) => failure instanceof NotLeader) ?? errors[0];
  }
}
