import { type ClusterNode, leaderOf } from "../../model/cluster/nodes.ts";

export interface Election {
  /** When the console first saw the outcome, in milliseconds since 1970. */
  seenAt: number;
  leader: string;
  /** Null if the cluster has had no other leader since the console opened. */
  previousLeader: string | null;
  /** Null until the new leader reports it. */
  epoch: number | null;
}

const MAX_ELECTIONS = 200;

/** Finds elections by comparing successive lists of nodes. A higher epoch also reveals one that kept the leader. */
export class ElectionLog {
  private elections: readonly Election[] = [];
  private isFirstList = true;
  private leader?: ClusterNode;

  /** Returns the elections so far, newest first. */
  record(nodes: readonly ClusterNode[], time = Date.now()): readonly Election[] {
    const leader = leaderOf(nodes);
    if (leader && this.isFirstList) this.leader = leader;
    else if (leader) this.compare(leader, time);
    this.isFirstList = false;
    return this.elections;
  }

  private compare(leader: ClusterNode, seenAt: number): void {
    const previous = this.leader;
    const epochChange = leader.epoch === null ? 0 : leader.epoch - (previous?.epoch ?? -1);
    // A node that has not yet heard of the last election still names the leader before it.
    if (epochChange < 0) return;
    this.leader = leader;
    const isSameNode = leader.address === previous?.address;
    if (isSameNode && epochChange === 0) return;

    const epoch = epochChange > 0 ? leader.epoch : null;
    const [latest, ...older] = this.elections;
    // A node can be listed as the leader before it has written its epoch. Both changes then belong to one election.
    if (isSameNode && latest?.epoch === null) {
      this.elections = [{ ...latest, epoch }, ...older];
      return;
    }
    const election = { seenAt, leader: leader.address, previousLeader: previous?.address ?? null, epoch };
    this.elections = [election, ...this.elections].slice(0, MAX_ELECTIONS);
  }
}
