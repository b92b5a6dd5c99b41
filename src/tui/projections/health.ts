import { type Health, healthOf, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { HealthAppearance } from "../text/health.ts";

interface ProjectionAppearance extends HealthAppearance {
  /** The longer label for the Status tab. */
  phrase: string;
}

export const HEALTH_APPEARANCES: Record<Health, ProjectionAppearance> = {
  "caught-up": { symbol: "●", word: "Running", phrase: "Running, caught up", style: "good" },
  "catching-up": { symbol: "◐", word: "Running", phrase: "Running, catching up", style: "good" },
  stalled: { symbol: "!", word: "Stalled", phrase: "Stalled: input waits, and it is not moving", style: "warning" },
  stopped: { symbol: "○", word: "Stopped", phrase: "Stopped", style: "muted" },
  faulted: { symbol: "✕", word: "Faulted", phrase: "Faulted", style: "alarm" },
  completed: { symbol: "✓", word: "Done", phrase: "Completed", style: "accent" },
};

/** The health values that need attention, the most urgent first. */
export const HEALTHS_NEEDING_ATTENTION: readonly Health[] = ["faulted", "stalled"];

export function appearanceOf(projection: ProjectionStatus): ProjectionAppearance {
  const health = healthOf(projection);
  // A stall that is caused by the status or by an index may have no input waiting, so its phrase does not claim that.
  // The Status tab shows the cause.
  return health === "stalled" && !projection.unattended
    ? { ...HEALTH_APPEARANCES.stalled, phrase: "Stalled" }
    : HEALTH_APPEARANCES[health];
}
