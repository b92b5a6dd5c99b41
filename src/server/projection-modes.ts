import type { Projections } from "../model/backend.ts";
import type { ProjectionMode, ProjectionStatus } from "../model/projection-status.ts";

export const EVERY_MODE: ProjectionMode[] = ["Continuous", "OneTime", "Transient"];

export async function listOfModes(projections: Projections, modes: ProjectionMode[]): Promise<ProjectionStatus[]> {
  return (await projections.list()).filter(({ mode }) => modes.includes(mode));
}
