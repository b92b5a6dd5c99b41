import { healthOf, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import type { Flags } from "../flags/flags.ts";
import { printOutcome } from "./print.ts";

export function statusValue(projection: ProjectionStatus): object {
  return { ...projection, health: healthOf(projection) };
}

/** Says what was done to a projection, or with `--json` gives its status afterwards. */
export async function printChange(flags: Flags, projections: Projections, name: string, done: string): Promise<void> {
  await printOutcome(flags, `${done} "${name}".`, statusValue(await projections.status(name)));
}
