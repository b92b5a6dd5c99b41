import type { Style } from "./theme.ts";

/** How the health of a projection or a group is shown. */
export interface HealthAppearance {
  /** Each health has its own shape, so that it can be recognised without colour. */
  symbol: string;
  /** The short label for lists and badges. */
  word: string;
  style: Style;
}
