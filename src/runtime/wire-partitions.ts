import type { PartitionState } from "../model/projections/projections.ts";
import type { WirePartition } from "./protocol.ts";

export function toWire({ partition, state, result }: PartitionState): WirePartition {
  return [partition, state ?? null, result === undefined ? null : result === state || result];
}

/** By index, since taking an array apart is slow in a process whose built-ins are frozen. */
export function fromWire({ 0: partition, 1: state, 2: result }: WirePartition): PartitionState {
  return { partition, state: state ?? undefined, result: (result === true ? state : result) ?? undefined };
}

export function sizeOfPartition({ partition, state = "", result = "" }: PartitionState): number {
  return partition.length + state.length + (result === state ? 0 : result.length);
}
