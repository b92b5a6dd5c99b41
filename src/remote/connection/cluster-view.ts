import type { MissingLeader } from "../../model/backend.ts";
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";

/** What a node reports about itself at `/info`, which needs no credentials. */
export interface NodeInfo {
  address: Address;
  role: string;
  version: string;
  hasProjections: boolean;
  /** Whether the node is `estui serve`, which does not have some of a real server's defects. */
  isEstui: boolean;
}

export interface GossipMember {
  /** It changes whenever the node restarts. */
  instanceId: string;
  address: Address;
  /** In lower case, as at `/info`. */
  role: string;
  isAlive: boolean;
  isReadOnlyReplica: boolean;
}

/** What one search for the leader found out. */
export interface ClusterView {
  /** The leader if it answered, and otherwise the best node that did. */
  node: NodeInfo;
  /** The members in that node's gossip. It is empty if gossip was not needed, or could not be read. */
  members: GossipMember[];
  /** Why the gossip could not be read. */
  gossipError?: EstuiError;
  /** Why the member that gossip calls the leader did not answer. */
  leaderError?: EstuiError;
}

const REPLICA_ROLES = ["follower", "readonlyreplica"];
/** The roles of a node that is on its way to becoming the leader without needing any other. */
const STARTING_ROLES = ["initializing", "preleader"];

export function isLeader({ role }: Pick<NodeInfo, "role">): boolean {
  return role === "leader";
}

/** Whether the node is up to date with a leader, to which it then forwards HTTP requests about projections. */
export function followsLeader({ role }: Pick<NodeInfo, "role">): boolean {
  return REPLICA_ROLES.includes(role);
}

export function leaderAmong(members: GossipMember[]): GossipMember | undefined {
  return members.find((member) => member.isAlive && isLeader(member));
}

export function isSameAddress(a: Address, b: Address): boolean {
  return authorityOf(a) === authorityOf(b);
}

/** Whether the cluster has a leader that the node follows, although this machine cannot reach it. */
export function hasDistantLeader({ node, members }: ClusterView): boolean {
  return followsLeader(node) && (members.length === 0 || leaderAmong(members) !== undefined);
}

export function hasQuorum(members: GossipMember[]): boolean {
  const voters = members.filter(({ isReadOnlyReplica }) => !isReadOnlyReplica);
  // Gossip forgets a dead member after a while, so the last one alive can seem to be a cluster of one.
  return voters.length > 1 && 2 * voters.filter(({ isAlive }) => isAlive).length > voters.length;
}

/** Whether a leader can be expected within seconds. */
export function isElecting({ node, members, leaderError }: ClusterView): boolean {
  if (members.length <= 1) return STARTING_ROLES.includes(node.role);
  return hasQuorum(members) && leaderError === undefined;
}

function describeMembers(members: GossipMember[]): string {
  const states = members
    .map(({ address, role, isAlive }) => `${authorityOf(address)} ${isAlive ? role : "down"}`)
    .sort();
  return `${members.filter(({ isAlive }) => isAlive).length} of ${members.length} nodes alive: ${states.join(", ")}`;
}

/** Says why there is no leader to call, and what is known of the cluster. */
export function describeMissingLeader({ node, members, gossipError, leaderError }: ClusterView): string {
  const role = `${authorityOf(node.address)} has the role ${node.role}`;
  if (gossipError) return `The leader is unknown: ${role}, and its gossip cannot be read. ${gossipError.message}`;
  if (members.length === 0) return `The leader is unknown: ${role}, and its gossip names no members.`;
  if (leaderError) return `The leader is out of reach (${describeMembers(members)}). ${leaderError.message}`;
  const cause = hasQuorum(members) ? "is electing a leader" : "has no leader, and too few nodes to elect one";
  return `The cluster ${cause} (${describeMembers(members)}).`;
}

export function missingLeaderOf(view: ClusterView): MissingLeader {
  return { exists: hasDistantLeader(view), reason: describeMissingLeader(view) };
}

/** The error of a call that needs the leader. If the credentials are why the leader is unknown, its code says so. */
export function missingLeaderError(view: ClusterView): EstuiError {
  return new EstuiError(
    view.gossipError?.code ?? "unavailable",
    `This needs the leader. ${describeMissingLeader(view)}`,
    { needsLeader: true },
  );
}
