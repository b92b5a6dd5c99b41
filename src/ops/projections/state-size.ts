import type { PartitionState } from "../../model/projections/projections.ts";

/** In bytes, as the limit counts it. */
export function stateSizeOf({ state = "" }: PartitionState): number {
  return Buffer.byteLength(state);
}
