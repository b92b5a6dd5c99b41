import type { PartitionState } from "../../model/projections/projections.ts";

/** Returns the size of a partition's state in bytes, as the limit on state size measures it. */
export function stateSizeOf({ state = "" }: PartitionState): number {
  return Buffer.byteLength(state);
}
