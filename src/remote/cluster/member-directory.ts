import { requireNode } from "../../model/cluster/nodes.ts";
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { type JsonObject, membersOf } from "../../model/json.ts";
import type { ClusterConnection } from "../connection/cluster-connection.ts";
import type { NodeHttpRequest, NodeHttpResponse } from "../connection/http-client.ts";
import { connectedMemberOf, type Gossip, type Member, nodesOf, parseGossip } from "./gossip.ts";
import { deniedError, type NodeFeature, requireSuccess } from "./node-errors.ts";

/** How long a search for a member may take. Behind a firewall, a request to it gets no answer at all. */
const SEARCH_TIMEOUT_MS = 2_500;
const READ_TIMEOUT_MS = 4_000;
/** How long gossip is reused, and how long a member that was not found counts as out of reach. */
const REUSE_MS = 10_000;
/** It does not wait behind other requests, whose time would count against its short deadline. */
const GOSSIP_REQUEST: NodeHttpRequest = { path: "/gossip", skipsQueue: true };

/** A member, and the address at which it has answered. */
export interface MemberRoute {
  member: Member;
  address: Address;
}

/** Knows the members of a cluster, and how to reach each of them. */
export class MemberDirectory {
  private hasCredentials = false;
  private latest?: { gossip: Gossip; at: number };
  /** The searches for members, by instance id. A failed one is kept until `expiresAt`. */
  private readonly searches = new Map<string, { address: Promise<Address>; expiresAt: number }>();

  constructor(
    private readonly connection: ClusterConnection,
    private readonly seeds: Address[],
  ) {}

  /** Requests the gossip of the connected node. */
  async fetchGossip(): Promise<Gossip> {
    const gossip = await this.connection.callAnyNode(async ({ node, http, hasCredentials }) => {
      this.hasCredentials = hasCredentials;
      return parseGossip(this.bodyOf(await http(GOSSIP_REQUEST), node.address, "gossip"), node);
    });
    this.latest = { gossip, at: performance.now() };
    return gossip;
  }

  async recentGossip(): Promise<Gossip> {
    return this.latest && performance.now() - this.latest.at < REUSE_MS ? this.latest.gossip : this.fetchGossip();
  }

  /** Requests the gossip of the node at `address`. */
  async fetchGossipAt(address: Address): Promise<Gossip> {
    const response = await this.connection.sendToMember(address, GOSSIP_REQUEST, SEARCH_TIMEOUT_MS);
    return parseGossip(this.bodyOf(response, address, "gossip"), { address, version: "" });
  }

  /** Finds the way to the member that advertises the address `node`, by default the connected one. */
  async routeTo(gossip: Gossip, node?: string): Promise<MemberRoute> {
    const nodes = nodesOf(gossip);
    const member = gossip.members[nodes.indexOf(requireNode(nodes, node))] as Member;
    if (member.node.isConnected) return { member, address: gossip.source };
    if (!member.node.isAlive) throw new EstuiError("unavailable", `${member.node.address} is dead.`);
    return { member, address: await this.addressOf(member, gossip) };
  }

  /** Sends a request to the member. A read has a short deadline, because its caller is asking other members too. */
  async send({ member, address }: MemberRoute, request: NodeHttpRequest): Promise<NodeHttpResponse> {
    try {
      return await this.connection.sendToMember(address, request, request.method ? undefined : READ_TIMEOUT_MS);
    } catch (error) {
      this.searches.delete(member.instanceId);
      throw error;
    }
  }

  /** Returns the JSON object in a successful response, and throws for any other. */
  bodyOf(response: NodeHttpResponse, address: Address, feature: NodeFeature): JsonObject {
    try {
      return membersOf(requireSuccess(response, address, feature, this.hasCredentials));
    } catch (error) {
      throw this.connection.credentials.explain(error);
    }
  }

  deniedError(feature: NodeFeature): EstuiError {
    return this.connection.credentials.explain(deniedError(feature, this.hasCredentials));
  }

  private addressOf(member: Member, { source }: Gossip): Promise<Address> {
    const known = this.searches.get(member.instanceId);
    if (known && performance.now() < known.expiresAt) return known.address;
    const search = { address: this.search(member, source), expiresAt: Number.POSITIVE_INFINITY };
    search.address.catch(() => {
      search.expiresAt = performance.now() + REUSE_MS;
    });
    this.searches.set(member.instanceId, search);
    return search.address;
  }

  /**
   * Tries the advertised address and the seeds, which may be tunnels. Each must prove to be this member, because on the
   * near side of a tunnel an address such as 127.0.0.1:2113 can belong to another server altogether.
   */
  private async search({ node, instanceId, advertised }: Member, source: Address): Promise<Address> {
    const seeds = this.seeds.filter((seed) => ![node.address, authorityOf(source)].includes(authorityOf(seed)));
    const attempts = [advertised, ...seeds].map(async (address) => {
      if (connectedMemberOf(await this.fetchGossipAt(address))?.instanceId === instanceId) return address;
      throw new EstuiError("unavailable", "Another server answers at that address.");
    });
    try {
      return await Promise.any(attempts);
    } catch (error) {
      const [cause] = (error as AggregateError).errors;
      if (!hasCode(cause, "unavailable", "access-denied", "unsupported", "failed")) throw cause;
      throw new EstuiError("unavailable", `${node.address} is out of reach from here. ${cause.message}`);
    }
  }
}
