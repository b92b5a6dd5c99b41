import { healthOf, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import type { Flags } from "../flags/flags.ts";
import { printOutcome } from "./print.ts";

export function toStatusJson(projection: ProjectionStatus): object {
  return { ...projection, engine: projection.engine ?? null, health: healthOf(projection) };
}

/** Prints what was done to a projection, or with `--json` its status after the change. */
export async function printProjectionChange(
  flags: Flags,
  projections: Projections,
  name: string,
  pastTense: string,
): Promise<void> {
  await printOutcome(flags, `${pastTense} "${name}".`, toStatusJson(await projections.status(name)));
}
