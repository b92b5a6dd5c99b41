import type { PartitionState } from "../model/projections/projections.ts";
import type { WirePartition } from "./protocol.ts";

export function toWirePartition({ partition, state, result }: PartitionState): WirePartition {
  return [partition, state ?? null, result === undefined ? null : result === state || result];
}

/** Destructures by index, because array destructuring is slow in a process whose built-ins are frozen. */
export function fromWirePartition({ 0: partition, 1: state, 2: result }: WirePartition): PartitionState {
  return { partition, state: state ?? undefined, result: (result === true ? state : result) ?? undefined };
}

export function sizeOfPartition({ partition, state = "", result = "" }: PartitionState): number {
  return partition.length + state.length + (result === state ? 0 : result.length);
}
