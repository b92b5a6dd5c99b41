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
import type { Gossip } from "./gossip.ts";
import type { MemberDirectory, MemberRoute } from "./member-directory.ts";
import { readScavengeHistory, readScavengeProgress, scavengeStateOf } from "./scavenge-history.ts";

export const CURRENT_SCAVENGE_PATH = "/admin/scavenge/current";
const DEFAULT_HISTORY_COUNT = 20;

function idOf({ scavengeId }: JsonObject): string | null {
  return typeof scavengeId === "string" && scavengeId !== "" ? scavengeId : null;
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
    return Promise.all(history.slice(0, count).map((scavenge) => this.withLiveState(scavenge, gossip)));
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

  /** A scavenge with no recorded end is still running, or its node died, or there was no leader to record the end. */
  private async withLiveState(scavenge: Scavenge, gossip: Gossip): Promise<Scavenge> {
    if (scavenge.state !== "unknown") return scavenge;
    try {
      const route = await this.directory.routeTo(gossip, scavenge.node);
      if ((await this.findRunning(route, gossip)) === scavenge.id) {
        const progress = await readScavengeProgress(this.streams, scavenge.id);
        return { ...scavenge, state: "running", ...(progress && { progress }) };
      }
      const last = this.bodyOf(await this.directory.send(route, { path: "/admin/scavenge/last" }), route);
      return { ...scavenge, state: idOf(last) === scavenge.id ? scavengeStateOf(last.scavengeResult) : "interrupted" };
    } catch (error) {
      if (hasCode(error, "unavailable", "unsupported", "not-found")) return scavenge;
      throw error;
    }
  }
}
