import type { Dialect } from "../model/projections/dialect.ts";

/** `create` makes a missing file; the others report it. */
export type Access = "read-only" | "existing" | "create";

export interface EngineOptions {
  runProjections: "None" | "System" | "All";
  /** Whether a new store starts with its five system projections running. */
  startStandardProjections: boolean;
  /** The most sandbox processes that projections share. */
  threads: number;
  faultOutOfOrder: boolean;
  dialect?: Dialect;
  statsPeriodSeconds?: number;
  /** Leaves the processor to something more pressing for this long, before the projections that were running go on. */
  startDelayMs?: number;
  /** Names the stream of statistics. */
  address: string;
  /** Told of each failure of background work. `BackendInfo.failures` has those that still hold. */
  onWarning?(message: string): void;
}

export const DEFAULT_ENGINE_OPTIONS: EngineOptions = {
  runProjections: "All",
  startStandardProjections: true,
  threads: 3,
  faultOutOfOrder: false,
  address: "127.0.0.1:2113",
};

export interface EmbeddedOptions extends Partial<EngineOptions> {
  /** A file, or `:memory:`. */
  path: string;
  access: Access;
  /** Run projections here whenever no other process does. Otherwise commands are recorded and nothing is folded. */
  runEngine?: boolean;
}
