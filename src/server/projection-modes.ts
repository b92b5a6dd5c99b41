import type { ProjectionMode, ProjectionStatus } from "../model/projections/projection-status.ts";
import type { Projections } from "../model/projections/projections.ts";

export const EVERY_MODE: ProjectionMode[] = ["Continuous", "OneTime", "Transient"];

export async function listOfModes(projections: Projections, modes: ProjectionMode[]): Promise<ProjectionStatus[]> {
  return (await projections.list()).filter(({ mode }) => modes.includes(mode));
}
