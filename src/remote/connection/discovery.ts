/** Finds the leader of a cluster through the `/info` and `/gossip` endpoints of its nodes. */

import { isIP } from "node:net";
import { wrongPasswordError } from "../../model/backend-errors.ts";
import { type Address, authorityOf, isLoopback } from "../../model/connection/addresses.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { isJsonObject, type JsonObject, membersOf } from "../../model/json.ts";
import { memberOf } from "../../wire/http-projections.ts";
import {
  type ClusterView,
  followsLeader,
  type GossipMember,
  isLeader,
  isSameAddress,
  leaderAmong,
  type NodeInfo,
} from "./cluster-view.ts";
import { accessDeniedError, NotLeaderError, timeoutError } from "./connection-errors.ts";
import type { Credentials } from "./credentials.ts";
import type { HttpClient } from "./http-client.ts";

/** A node that is starting may never respond, so each request has a shorter timeout than the whole call. */
const REQUEST_TIMEOUT_MS = 3_500;
/**
 * Once one node has answered, a read waits this long for the leader, and a call that needs the leader waits
 * `LEADER_WAIT_MS`. Both add twice the time that the answer took. A firewall drops packets rather than refuse them,
 * so an advertised address that is out of reach is often just silent.
 */
const READ_WAIT_MS = 500;
const LEADER_WAIT_MS = 1_500;

/** The two results of a search. `first` is undefined if the search ended before a read would have stopped waiting. */
export interface Search {
  first: Promise<ClusterView | undefined>;
  final: Promise<ClusterView>;
}

export async function fetchNodeInfo(http: HttpClient, address: Address): Promise<NodeInfo> {
  const { status, text } = await http.send(
    address,
    { path: "/info", skipsQueue: true },
    Date.now() + REQUEST_TIMEOUT_MS,
  );
  if (status === 503) throw new NotLeaderError(address, "is not ready.");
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

export function gossipMemberOf(member: JsonObject): GossipMember {
  return {
    instanceId: String(member.instanceId),
    address: { host: String(member.httpEndPointIp), port: Number(member.httpEndPointPort) },
    role: String(member.state).toLowerCase(),
    isAlive: member.isAlive === true,
    isReadOnlyReplica: member.isReadOnlyReplica === true,
  };
}

function toEstuiError(error: unknown): EstuiError {
  return error instanceof EstuiError ? error : new EstuiError("unavailable", messageOf(error));
}

function isDeadIn({ members }: ClusterView, address: Address): boolean {
  return members.some((member) => !member.isAlive && isSameAddress(member.address, address));
}

/** Prefers a node that follows a leader, then one with gossip, and then the one in use, to avoid a needless switch. */
function bestOf(views: ClusterView[], current: Address | undefined): ClusterView | undefined {
  const rankOf = ({ node, members }: ClusterView): number =>
    8 * Number(isLeader(node)) +
    4 * Number(followsLeader(node)) +
    2 * Number(members.length > 0) +
    Number(current !== undefined && isSameAddress(node.address, current));
  const [best] = views.toSorted((a, b) => rankOf(b) - rankOf(a));
  return best && { ...best };
}

/** Finds the nodes of a cluster and their roles, through `/info` and `/gossip`. */
export class Discovery {
  constructor(
    private readonly http: HttpClient,
    private readonly credentials: Credentials,
    /** Whether the connection string has `+discover`. */
    private readonly discovers: boolean,
  ) {}

  /** A server may be set to show its gossip only to users, so the request carries the credentials. */
  fetchGossip(seed: Address): Promise<GossipMember[]> {
    return this.credentials.authorize(async (authorization) => {
      const request = { path: "/gossip", authorization, skipsQueue: true };
      const { status, text } = await this.http.send(seed, request, Date.now() + REQUEST_TIMEOUT_MS);
      if (status === 401)
        throw authorization ? wrongPasswordError() : accessDeniedError("read its gossip", false, "user");
      const { members } = membersOf(text);
      return Array.isArray(members) ? members.filter(isJsonObject).map(gossipMemberOf) : [];
    });
  }

  /**
   * Queries the configured hosts and the members that gossip last named, all concurrently, so that a dead one causes no
   * delay. It fails only if none of them answers.
   */
  search(hosts: Address[], members: GossipMember[], current: Address | undefined): Search {
    const seeds = [...hosts, ...members.map(({ address }) => address)];
    const views: ClusterView[] = [];
    const timers: NodeJS.Timeout[] = [];
    const pending = new Set(new Map(seeds.map((seed) => [authorityOf(seed), seed])).values());
    const startedAt = Date.now();
    let settleFirst: (view: ClusterView | undefined) => void;
    const first = new Promise<ClusterView | undefined>((resolve) => {
      settleFirst = resolve;
    });
    const final = new Promise<ClusterView>((resolve, reject) => {
      const settle = (errors: unknown[] = []): void => {
        const best = bestOf(views, current);
        if (best) resolve(best);
        else reject(errors.find((error) => error instanceof NotLeaderError) ?? errors[0]);
      };
      const stopReadsWaiting = (): void => {
        const best = bestOf(views, current);
        if (best && [...pending].every((seed) => isDeadIn(best, seed))) settle();
        else settleFirst(best);
      };
      const onAnswer = (view: ClusterView): void => {
        if (views.push(view) > 1) return;
        const marginMs = 2 * (Date.now() - startedAt);
        timers.push(setTimeout(stopReadsWaiting, READ_WAIT_MS + marginMs).unref());
        timers.push(setTimeout(settle, LEADER_WAIT_MS + marginMs).unref());
      };
      const asked = [...pending].map(async (seed) => {
        const isConfigured = hosts.some((host) => isSameAddress(host, seed));
        const view = await (isConfigured ? fetchNodeInfo(this.http, seed) : this.fetchMemberInfo(seed, members))
          .then((node) => this.searchThrough(node, onAnswer))
          .finally(() => pending.delete(seed));
        if (isLeader(view.node)) resolve(view);
      });
      void Promise.allSettled(asked).then((results) =>
        settle(results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []))),
      );
    }).finally(() => {
      for (const timer of timers) clearTimeout(timer);
      settleFirst(undefined);
    });
    return { first, final };
  }

  /**
   * Like `fetchNodeInfo`, for an address that gossip named. Through a tunnel, such an address can lead to an unrelated
   * server, for example one on this machine, so the node's own gossip must name one of the known members. `estui serve`
   * is exempt: it knows no other members, and proxies that imitate a cluster name it as their leader.
   */
  private async fetchMemberInfo(address: Address, known: GossipMember[]): Promise<NodeInfo> {
    const [node, members] = await Promise.all([fetchNodeInfo(this.http, address), this.fetchGossip(address)]);
    const isKnown = (member: GossipMember): boolean => known.some(({ instanceId }) => instanceId === member.instanceId);
    if (node.isEstui || members.some(isKnown)) return node;
    throw new EstuiError("unavailable", `From here, ${authorityOf(address)} is a server outside this cluster.`);
  }

  /** Asks for the leader that the seed names. `onAnswer` gets the seed's view before that leader is asked. */
  private async searchThrough(seedNode: NodeInfo, onAnswer: (view: ClusterView) => void): Promise<ClusterView> {
    const seed = seedNode.address;
    const view: ClusterView = { node: seedNode, members: [] };
    // A DNS name that is meant for discovery may resolve to a different node each time, so the leader's advertised
    // address is preferred to it.
    const mayRotate = this.discovers && !isIP(seed.host) && !isLoopback(seed.host);
    if (isLeader(view.node) && !mayRotate) return view;
    try {
      view.members = await this.fetchGossip(seed);
    } catch (error) {
      view.gossipError = toEstuiError(error);
    }
    const leader = leaderAmong(view.members);
    // A single node may advertise an address that only it can reach, as in a container, so the seed's address is kept.
    const asksLeader = leader !== undefined && view.members.length > 1;
    if (asksLeader) view.leaderError = timeoutError(leader.address);
    onAnswer(view);
    if (!asksLeader) return view;
    try {
      const node = await this.fetchMemberInfo(leader.address, view.members);
      if (isLeader(node)) return { node, members: view.members };
      // Gossip is behind: that node has stepped down, and the next leader is not known yet.
      view.members = view.members.map((member) => (member === leader ? { ...member, role: node.role } : member));
      view.leaderError = undefined;
    } catch (error) {
      view.leaderError = toEstuiError(error);
    }
    return view;
  }
}
