import { adviceAsCommands } from "../../../model/advice.ts";
import type { ProjectionStatus } from "../../../model/projections/projection-status.ts";
import { hiddenFaultText } from "../../../ops/projections/explain/engine-v2.ts";
import type { Flags } from "../../flags/flags.ts";
import { printNote } from "../../output/print.ts";

/** Prints a note about the first projection that may only seem healthy, because engine V2 hides faults. */
export function printHiddenFaultNote(flags: Flags, projections: ProjectionStatus[]): void {
  const unchecked = projections.find(hiddenFaultText);
  if (flags.json || !unchecked) return;
  const advice = adviceAsCommands([{ action: { kind: "explain", projection: unchecked.name } }]);
  printNote(`${hiddenFaultText(unchecked)} ${advice}`);
}
