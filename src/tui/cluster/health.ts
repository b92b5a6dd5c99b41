import { type ClusterNode, isSettled, leaderOf } from "../../model/cluster/nodes.ts";
import type { HealthAppearance } from "../text/health.ts";

/** Short words for the roles that a server names by running words together. */
const ROLE_WORDS = new Map([
  ["readonlyreplica", "replica"],
  ["catchingup", "catching up"],
  ["preleader", "elected"],
  ["prereplica", "joining"],
  ["prereadonlyreplica", "joining"],
  ["resigningleader", "resigning"],
  ["discoverleader", "leaderless"],
  ["readonlyleaderless", "leaderless"],
  ["shuttingdown", "stopping"],
]);

export function appearanceOf(node: ClusterNode): HealthAppearance {
  if (!node.isAlive) return { symbol: "✕", word: "dead", style: "bad" };
  const word = ROLE_WORDS.get(node.role) ?? node.role;
  return isSettled(node) ? { symbol: "●", word, style: "good" } : { symbol: "◐", word, style: "warning" };
}

export interface Trouble {
  dead: ClusterNode[];
  /** The live nodes that are starting, catching up, electing or shutting down. */
  unsettled: ClusterNode[];
  lacksLeader: boolean;
  /** The dead nodes, and then a live one, whose Status tab explains a missing leader. */
  needingAttention: ClusterNode[];
}

export function troubleOf(nodes: readonly ClusterNode[]): Trouble {
  const dead = nodes.filter(({ isAlive }) => !isAlive);
  const live = nodes.filter(({ isAlive }) => isAlive);
  const lacksLeader = nodes.some(({ store }) => !store) && leaderOf(nodes) === undefined;
  return {
    dead,
    unsettled: live.filter((node) => !isSettled(node)),
    lacksLeader,
    needingAttention: [...dead, ...(lacksLeader ? live.slice(0, 1) : [])],
  };
}
