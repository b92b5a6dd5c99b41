import { lacksLeader } from "../../model/cluster/nodes.ts";
import {
  alreadyScavengingError,
  newScavenge,
  notScavengingError,
  type Scavenge,
} from "../../model/cluster/scavenge.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import type { JsonObject } from "../../model/json.ts";
import type { Streams } from "../../model/streams/streams.ts";
import type { NodeHttpResponse } from "../connection/http-client.ts";
import { type Gossip, nodesOf } from "./gossip.ts";
import type { MemberDirectory, MemberRoute } from "./member-directory.ts";
import { readScavengeHistory, readScavengeProgress, scavengeStateOf } from "./scavenge-history.ts";

export const CURRENT_SCAVENGE_PATH = "/admin/scavenge/current";
const DEFAULT_HISTORY_COUNT = 20;

function idOf({ scavengeId }: JsonObject): string | null {
  return typeof scavengeId === "string" && scavengeId !== "" ? scavengeId : null;
}

/** Ignores the error of a node that is out of reach, is too old for the request, or has left the cluster. */
function ignoreSilentNode(error: unknown): undefined {
  if (hasCode(error, "unavailable", "unsupported", "not-found")) return undefined;
  throw error;
}

/** Starts, stops and lists the scavenges of a server's nodes. */
export class Scavenges {
  constructor(
    private readonly directory: MemberDirectory,
    private readonly streams: Pick<Streams, "read">,
  ) {}

  async start(node?: string): Promise<Scavenge> {
    const route = await this.directory.routeTo(await this.directory.fetchGossip(), node);
    const { address } = route.member.node;
    const response = await this.directory.send(route, { method: "POST", path: "/admin/scavenge" });
    if (response.status === 400 && /already running/i.test(response.text)) throw alreadyScavengingError(address);
    const id = idOf(this.bodyOf(response, route));
    if (id === null) throw new EstuiError("failed", `${address} did not say whether it has started a scavenge.`);
    return { ...newScavenge(id, address, "running"), startedAt: Date.now() };
  }

  async stop(node?: string): Promise<string> {
    const gossip = await this.directory.fetchGossip();
    const route = await this.directory.routeTo(gossip, node);
    const notRunning = notScavengingError(route.member.node.address);
    const id = await this.findRunning(route, gossip);
    if (id === null) throw notRunning;
    const path = `/admin/scavenge/${encodeURIComponent(id)}`;
    const response = await this.directory.send(route, { method: "DELETE", path });
    if (response.status === 404) throw notRunning;
    this.bodyOf(response, route);
    return id;
  }

  async running(node?: string): Promise<string | null> {
    const gossip = await this.directory.recentGossip();
    return this.findRunning(await this.directory.routeTo(gossip, node), gossip);
  }

  async list(count = DEFAULT_HISTORY_COUNT): Promise<Scavenge[]> {
    const gossip = await this.directory.recentGossip();
    const history = await this.readHistory(gossip, count);
    const nodes = nodesOf(gossip);
    // A node can scavenge without a leader, but cannot record that in the log.
    const lasts = lacksLeader(nodes)
      ? await Promise.all(nodes.map(({ address }) => this.findLast(gossip, address)))
      : [];
    const unrecorded = lasts.flatMap((last) => (last && !history.some(({ id }) => id === last.id) ? last : []));
    const latest = [...unrecorded, ...history].slice(0, count);
    return Promise.all(latest.map((scavenge) => this.withLiveState(scavenge, gossip)));
  }

  private bodyOf(response: NodeHttpResponse, { address }: MemberRoute): JsonObject {
    return this.directory.bodyOf(response, address, "scavenge");
  }

  private async readHistory({ members }: Gossip, count: number): Promise<Scavenge[]> {
    const history = await readScavengeHistory(this.streams, count).catch((error) => {
      throw hasCode(error, "access-denied") ? this.directory.deniedError("scavenge") : error;
    });
    const addresses = new Map(members.map(({ internalAddress, node }) => [internalAddress, node.address]));
    return history.map((scavenge) => ({ ...scavenge, node: addresses.get(scavenge.node) ?? scavenge.node }));
  }

  private async findRunning(route: MemberRoute, gossip: Gossip): Promise<string | null> {
    try {
      return idOf(this.bodyOf(await this.directory.send(route, { path: CURRENT_SCAVENGE_PATH }), route));
    } catch (error) {
      if (!hasCode(error, "unsupported")) throw error;
      // An older server cannot be asked, so its latest scavenge counts as running until an end is recorded.
      const history = await this.readHistory(gossip, DEFAULT_HISTORY_COUNT);
      const latest = history.find(({ node }) => node === route.member.node.address);
      return latest?.state === "unknown" ? latest.id : null;
    }
  }

  /** Asks the node for its last scavenge since it started. Null means none, and undefined that it does not say. */
  private async findLast(gossip: Gossip, node: string): Promise<Scavenge | null | undefined> {
    try {
      const route = await this.directory.routeTo(gossip, node);
      const last = this.bodyOf(await this.directory.send(route, { path: "/admin/scavenge/last" }), route);
      const id = idOf(last);
      return id === null ? null : newScavenge(id, node, scavengeStateOf(last.scavengeResult));
    } catch (error) {
      return ignoreSilentNode(error);
    }
  }

  /** A scavenge with no recorded end is still running, or its node died, or there was no leader to record the end. */
  private async withLiveState(scavenge: Scavenge, gossip: Gossip): Promise<Scavenge> {
    if (scavenge.state !== "unknown") return scavenge;
    const running = await this.directory
      .routeTo(gossip, scavenge.node)
      .then((route) => this.findRunning(route, gossip))
      .catch(ignoreSilentNode);
    if (running === scavenge.id) {
      const progress = await readScavengeProgress(this.streams, scavenge.id);
      return { ...scavenge, state: "running", ...(progress && { progress }) };
    }
    const last = running === undefined ? undefined : await this.findLast(gossip, scavenge.node);
    if (last === undefined) return scavenge;
    return { ...scavenge, state: last?.id === scavenge.id ? last.state : "interrupted" };
  }
}
