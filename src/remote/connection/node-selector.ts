import { setMaxListeners } from "node:events";
import type { PersistentSubscriptionsClient } from "@eventstore/db-client/generated/persistent_grpc_pb.js";
import type { StreamsClient } from "@eventstore/db-client/generated/streams_grpc_pb.js";
import type { Address } from "../../model/connection/addresses.ts";
import type { Connection } from "../../model/connection/connection.ts";
import { type ClusterView, type GossipMember, isElecting, isLeader, isSameAddress } from "./cluster-view.ts";
import { closedError } from "./connection-errors.ts";
import type { Discovery } from "./discovery.ts";
import { createStreamsClient, createSubscriptionsClient } from "./grpc-clients.ts";
import type { TlsSettings } from "./tls-settings.ts";

/** How often the leader is looked for while another node is read. */
const SEARCH_INTERVAL_MS = 4_000;
/** How long a search that found no leader stands, so that the calls of one command do not each repeat it. */
const SEARCH_REUSE_MS = 1_000;
/** An election takes about three seconds. After this long without a leader, calls no longer wait for one. */
const ELECTION_WAIT_MS = 7_000;
/** Gossip still calls a leader alive for up to this long after it has died. */
const GOSSIP_DELAY_MS = 3_000;

/** The open connection to the node that is being used. */
export interface NodeLink {
  view: ClusterView;
  streams: StreamsClient;
  subscriptions: PersistentSubscriptionsClient;
  /** Aborted when another node is chosen. */
  replaced: AbortSignal;
}

/** Every open subscription listens to the signal, so Node's warning about too many listeners is turned off. */
function unlimitedController(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return controller;
}

/** Chooses the node that calls go to: the leader whenever it answers, and otherwise the best node that does. */
export class NodeSelector {
  private link?: NodeLink;
  private search?: { first: Promise<NodeLink>; final: Promise<NodeLink> };
  private searchTimer?: NodeJS.Timeout;
  /** The last node that was chosen, which outlasts a lost link. */
  private choice?: { address: Address; replacement: AbortController };
  private searchedAt = Number.NEGATIVE_INFINITY;
  /** The members that gossip last named. They are extra seeds for when the configured hosts are down. */
  private members: GossipMember[] = [];
  private leaderLostAt = Number.NEGATIVE_INFINITY;
  private electionSeenAt?: number;
  private isClosed = false;

  constructor(
    private readonly connection: Connection,
    private readonly tls: TlsSettings | undefined,
    private readonly discovery: Discovery,
  ) {}

  /** Returns the current link. If there is none, it does not wait long for a leader once another node has answered. */
  async anyNode(): Promise<NodeLink> {
    return this.link ?? this.startSearch().first;
  }

  /** Returns the link to the leader. If a fresh search does not find one, it returns the link to the best other node. */
  async bestNode(): Promise<NodeLink> {
    const { link } = this;
    if (link && isLeader(link.view.node)) return link;
    const isFresh = Date.now() - this.searchedAt < SEARCH_REUSE_MS;
    return link && isFresh && !this.expectsLeader(link.view) ? link : this.startSearch().final;
  }

  /** Whether a call that needs the leader should wait for one. */
  expectsLeader(view: ClusterView): boolean {
    if (isElecting(view)) return Date.now() - (this.electionSeenAt ?? 0) < ELECTION_WAIT_MS;
    return view.leaderError !== undefined && Date.now() - this.leaderLostAt < GOSSIP_DELAY_MS;
  }

  /** Whether the address is a seed, or one that gossip names. Credentials may go only to those. */
  async isMember(address: Address): Promise<boolean> {
    const isAmong = (known: Address[]): boolean => known.some((other) => isSameAddress(other, address));
    if (isAmong([...this.connection.hosts, ...this.members.map((member) => member.address)])) return true;
    const members = await this.discovery.fetchGossip((await this.anyNode()).view.node.address);
    this.remember(members);
    return isAmong(members.map((member) => member.address));
  }

  /** Closes the link to new calls. Calls that are in progress on it continue until they end. */
  drop(link: NodeLink): void {
    if (this.link?.streams !== link.streams) return;
    if (isLeader(this.link.view.node)) this.leaderLostAt = Date.now();
    this.link = undefined;
    link.streams.close();
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.searchTimer);
    if (this.link) this.drop(this.link);
  }

  private startSearch(): { first: Promise<NodeLink>; final: Promise<NodeLink> } {
    this.assertOpen();
    if (this.search) return this.search;
    clearTimeout(this.searchTimer);
    const found = this.discovery.search(this.connection.hosts, this.members, this.link?.view.node.address);
    const final = found.final.then((view) => this.use(view)).finally(() => this.endSearch());
    const first = found.first.then((view) => (view && !this.link ? this.use(view) : (this.link ?? final)));
    // A caller awaits only one of the two, and the background search neither.
    for (const result of [first, final]) result.catch(() => {});
    this.search = { first, final };
    return this.search;
  }

  private endSearch(): void {
    this.search = undefined;
    this.searchedAt = Date.now();
    if (this.isClosed || !this.link || isLeader(this.link.view.node)) return;
    this.searchTimer = setTimeout(() => this.startSearch(), SEARCH_INTERVAL_MS).unref();
  }

  private use(view: ClusterView): NodeLink {
    this.assertOpen();
    const { address } = view.node;
    if (this.link && !isSameAddress(this.link.view.node.address, address)) this.drop(this.link);
    const streams = this.link?.streams ?? createStreamsClient(address, this.tls);
    const subscriptions = this.link?.subscriptions ?? createSubscriptionsClient(streams);
    if (!this.choice || !isSameAddress(this.choice.address, address)) {
      this.choice?.replacement.abort();
      this.choice = { address, replacement: unlimitedController() };
    }
    // Gossip is requested again at the next search. Until then the known hosts are enough.
    if (isLeader(view.node) && view.members.length === 0)
      this.discovery.fetchGossip(address).then(this.remember, () => {});
    this.link = { view, streams, subscriptions, replaced: this.choice.replacement.signal };
    this.electionSeenAt = !isLeader(view.node) && isElecting(view) ? (this.electionSeenAt ?? Date.now()) : undefined;
    this.remember(view.members);
    return this.link;
  }

  /** A single node is left out, because it may advertise an address that only it can reach, as in a container. */
  private readonly remember = (members: GossipMember[]): void => {
    if (members.length > 1) this.members = members;
  };

  private assertOpen(): void {
    if (this.isClosed) throw closedError();
  }
}
