import { type Health, healthOf, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Style } from "../text/theme.ts";

export interface Look {
  /** A shape as well as a colour, so that it reads without the colour. */
  symbol: string;
  word: string;
  phrase: string;
  style: Style;
}

export const LOOKS: Record<Health, Look> = {
  "caught-up": { symbol: "●", word: "Running", phrase: "Running, caught up", style: "good" },
  "catching-up": { symbol: "◐", word: "Running", phrase: "Running, catching up", style: "good" },
  stalled: { symbol: "!", word: "Stalled", phrase: "Stalled: input waits, and it is not moving", style: "warning" },
  stopped: { symbol: "○", word: "Stopped", phrase: "Stopped", style: "muted" },
  faulted: { symbol: "✕", word: "Faulted", phrase: "Faulted", style: "alarm" },
  completed: { symbol: "✓", word: "Done", phrase: "Completed", style: "accent" },
};

/** The states that need attention, the most urgent first. */
export const TROUBLED: readonly Health[] = ["faulted", "stalled"];

export function lookOf(projection: ProjectionStatus): Look {
  const health = healthOf(projection);
  // No input need be waiting when the cause is its status or an index. The Status tab names that cause.
  return health === "stalled" && !projection.unattended ? { ...LOOKS.stalled, phrase: "Stalled" } : LOOKS[health];
}
