import { EstuiError } from "../errors.ts";

/** A member of a cluster, a single server, or an embedded store. */
export interface ClusterNode {
  /** Identifies the node: the `host:port` that it advertises to clients, or the path of the store file. */
  address: string;
  /**
   * A server's state in lower case, such as `leader`, `follower`, `readonlyreplica`, `catchingup` or, with no leader,
   * `unknown`. A dead node keeps the state that it last had. It is `embedded` for a store file.
   */
  role: string;
  isAlive: boolean;
  /** Null if the node does not report it. */
  version: string | null;
  /** How many bytes of the leader's log the node lacks. Null if there is no leader to compare with. */
  behind: number | null;
  /** Whether this is the node that the backend reads from. The list is what this node knows of the others. */
  isConnected: boolean;
  /** The number of the last election whose leader wrote to this node's log. Null if the node does not report it. */
  epoch: number | null;
  /** Present for an embedded store. */
  store?: StoreFile;
}

export interface StoreFile {
  /** The size of the file and its write-ahead log, or of a store in memory. */
  bytes: number;
  /** The process that runs the engine, or null if none does. */
  engine: EngineProcess | null;
}

export interface EngineProcess {
  isThisProcess: boolean;
  /** Null if the process did not record it, as earlier versions of estui do not. */
  pid: number | null;
  /** The command line, without passwords. Null if the system does not reveal it. */
  command: string | null;
  /** False if the process runs only the groups. */
  runsProjections: boolean;
}

export const EMBEDDED_ROLE = "embedded";

const SETTLED_ROLES = ["leader", "follower", "readonlyreplica", EMBEDDED_ROLE];

/** Returns the live leader. Gossip can name two for a moment, and then the one of the later election counts. */
export function leaderOf(nodes: readonly ClusterNode[]): ClusterNode | undefined {
  const leaders = nodes.filter(({ role, isAlive }) => isAlive && role === "leader");
  return leaders.sort((one, other) => (other.epoch ?? 0) - (one.epoch ?? 0))[0];
}

/** Whether the nodes are servers, and none of them leads. */
export function lacksLeader(nodes: readonly ClusterNode[]): boolean {
  return nodes.some(({ store }) => !store) && !leaderOf(nodes);
}

/** Returns the leader, or throws if a resign could not hand the leadership to another node. */
export function requireLeaderToResign(nodes: readonly ClusterNode[]): ClusterNode {
  const leader = leaderOf(nodes);
  if (!leader) throw new EstuiError("unavailable", "The cluster has no leader, so there is none to resign.");
  if (nodes.some(({ role, isAlive }) => isAlive && role === "follower")) return leader;
  const reason = nodes.length === 1 ? "is the only node" : "has no live follower";
  throw new EstuiError("wrong-state", `${leader.address} ${reason}, so no other could take over. Nothing was changed.`);
}

/** Whether the node is in a lasting role, as opposed to starting, catching up, electing or shutting down. */
export function isSettled({ role }: ClusterNode): boolean {
  return SETTLED_ROLES.includes(role);
}

/** Returns the node that has this address, by default the connected one. */
export function requireNode(nodes: readonly ClusterNode[], address?: string): ClusterNode {
  const found = nodes.find((node) => (address === undefined ? node.isConnected : node.address === address));
  if (found) return found;
  const problem = address === undefined ? "The connected node does not list itself." : `There is no node "${address}".`;
  throw new EstuiError("not-found", `${problem} The nodes are: ${nodes.map((node) => node.address).join(", ")}.`);
}

/** Words the process, as in `process 4242 (estui serve)`. */
export function describeEngineProcess(engine: EngineProcess | null): string {
  if (!engine) return "no process";
  const { isThisProcess, pid, command, runsProjections } = engine;
  const name = pid === null ? "another process" : `${isThisProcess ? "this process," : "process"} ${pid}`;
  return `${name}${command ? ` (${command})` : ""}${runsProjections ? "" : ", for the groups only"}`;
}
