import type { Dialect } from "../model/projections/dialect.ts";

/** How a store file is opened. `create` creates a missing file, and the other modes fail if it is missing. */
export type Access = "read-only" | "existing" | "create";

export interface EngineOptions {
  runProjections: "None" | "System" | "All";
  /** Whether a new store starts with its five system projections running. */
  startStandardProjections: boolean;
  /** The maximum number of sandbox processes that the projections share. */
  threads: number;
  /** Whether a projection faults when it finds a gap in the revisions of an input stream. */
  faultOutOfOrder: boolean;
  dialect?: Dialect;
  statsPeriodSeconds?: number;
  /** How long to wait before resuming the projections, so that more urgent startup work gets the CPU first. */
  startDelayMs?: number;
  /** The node address in the name of the statistics stream, `$stats-<address>`. */
  address: string;
  /** Called with each failure of background work. `BackendInfo.failures` lists those that are still unresolved. */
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
  /** The path of the store file, or `:memory:`. */
  path: string;
  access: Access;
  /**
   * Whether to run the projections and groups in this process whenever no other process does. If false, commands are still
   * recorded, but this process folds no events.
   */
  runEngine?: boolean;
}
