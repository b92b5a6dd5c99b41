import type { SandboxPool } from "../../runtime/sandbox-pool.ts";
import type { EngineOptions } from "../options.ts";
import type { Database } from "../store/database.ts";
import type { BackgroundFailures } from "./failures.ts";
import type { Fence } from "./fence.ts";

/** The dependencies that the parts of the active engine share. */
export interface EngineContext {
  db: Database;
  pool: SandboxPool;
  options: EngineOptions;
  /** Guards the engine's commits, so that they fail once another process has taken over. */
  fence: Fence;
  failures: BackgroundFailures;
}
