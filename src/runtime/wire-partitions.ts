import type { PartitionState } from "../model/backend.ts";
import type { WirePartition } from "./protocol.ts";

export function toWire({ partition, state, result }: PartitionState): WirePartition {
  return [partition, state ?? null, result === undefined ? null : result === state || result];
}

export function fromWire([partition, state, result]: WirePartition): PartitionState {
  return { partition, state: state ?? undefined, result: (result === true ? state : result) ?? undefined };
}

export function sizeOfPartition({ partition, state = "", result = "" }: PartitionState): number {
  return partition.length + state.length + (result === state ? 0 : result.length);
}
