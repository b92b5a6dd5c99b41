import { type ClusterNode, leaderOf } from "../../model/cluster/nodes.ts";
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import { isJsonObject, type JsonObject } from "../../model/json.ts";
import { compareNatural } from "../../model/streams/natural-order.ts";
import { numberOrNull } from "../../wire/http-stats.ts";
import type { NodeInfo } from "../connection/cluster-view.ts";
import { gossipMemberOf } from "../connection/discovery.ts";

export interface Member {
  node: ClusterNode;
  /** Changes when the node restarts. */
  instanceId: string;
  /** The address for clients, which may be out of reach through a tunnel. */
  advertised: Address;
  /** The `host:port` by which the other members know the node, and by which it signs its scavenges. */
  internalAddress: string;
}

/** What one node knows of its cluster. */
export interface Gossip {
  /** The address at which that node answered. */
  source: Address;
  members: Member[];
}

const addressOf = (host: unknown, port: unknown): Address => ({ host: String(host), port: Number(port) });

function toMember(raw: JsonObject): Member {
  const { instanceId, address: advertised, role, isAlive } = gossipMemberOf(raw);
  const internal = raw.internalHttpEndPointIp
    ? addressOf(raw.internalHttpEndPointIp, raw.internalHttpEndPointPort)
    : advertised;
  const epoch = numberOrNull(raw.epochNumber);
  const node: ClusterNode = {
    address: authorityOf(advertised),
    role,
    isAlive,
    // A seed that has never answered is listed with a placeholder for a version, and -1 for its figures.
    version: typeof raw.esVersion === "string" && /^[1-9]/.test(raw.esVersion) ? raw.esVersion : null,
    behind: null,
    isConnected: false,
    epoch: epoch !== null && epoch >= 0 ? epoch : null,
  };
  return {
    node,
    instanceId,
    advertised,
    internalAddress: authorityOf(internal),
  };
}

/** Finds the member that answered. Through a tunnel, only the address that it gives for itself identifies it. */
function findSource(members: Member[], gossip: JsonObject, source: Address): Member | undefined {
  const own = authorityOf(addressOf(gossip.serverIp, gossip.serverPort));
  const live = members.filter(({ node }) => node.isAlive);
  return (
    live.find(({ internalAddress }) => internalAddress === own) ??
    live.find(({ node }) => node.address === own) ??
    live.find(({ node }) => node.address === authorityOf(source)) ??
    (members.length === 1 ? members[0] : undefined)
  );
}

/** Gossip goes round only every two seconds, so a follower's figure can be newer than the leader's. */
function bytesBehind(leaderEnd: number | null | undefined, end: number | null | undefined): number | null {
  return typeof leaderEnd === "number" && typeof end === "number" && end >= 0 ? Math.max(0, leaderEnd - end) : null;
}

/** Parses the answer to `/gossip`. `version` is that of the node which answered, whose gossip may not have it. */
export function parseGossip(
  gossip: JsonObject,
  { address: source, version }: Pick<NodeInfo, "address" | "version">,
): Gossip {
  const raws = Array.isArray(gossip.members) ? gossip.members.filter(isJsonObject) : [];
  if (raws.length === 0) throw new EstuiError("failed", `The gossip of ${authorityOf(source)} lists no nodes.`);
  const members = raws.map(toMember);
  const nodes = members.map(({ node }) => node);
  const logEnds = new Map(nodes.map((node, index) => [node, numberOrNull(raws[index]?.writerCheckpoint)]));
  const leader = leaderOf(nodes);
  for (const node of nodes)
    node.behind = node === leader ? 0 : bytesBehind(leader && logEnds.get(leader), logEnds.get(node));
  const connected = findSource(members, gossip, source)?.node;
  if (connected) Object.assign(connected, { isConnected: true, version: version || connected.version });
  // A node that has restarted can be listed twice. The live entry is put last, so that it is the one that is kept.
  const deadFirst = members.toSorted((one, other) => Number(one.node.isAlive) - Number(other.node.isAlive));
  const current = [...new Map(deadFirst.map((member) => [member.internalAddress, member])).values()];
  return { source, members: current.sort((one, other) => compareNatural(one.node.address, other.node.address)) };
}

export function connectedMemberOf({ members }: Gossip): Member | undefined {
  return members.find(({ node }) => node.isConnected);
}

export function nodesOf({ members }: Gossip): ClusterNode[] {
  return members.map(({ node }) => node);
}
