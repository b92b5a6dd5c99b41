import type { ProjectionEngine, ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";

/** Returns the engine of a listed projection. A server's list lacks it for one that has not run, but its status may not. */
export async function findEngine(
  projections: Projections,
  { name, engine }: ProjectionStatus,
): Promise<ProjectionEngine | undefined> {
  return engine ?? (await projections.status(name)).engine;
}
