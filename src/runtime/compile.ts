import type { ProjectionDefinition } from "../model/projections/definition.ts";
import type { Dialect } from "../model/projections/dialect.ts";
import { DEFAULT_CONFIG } from "../model/projections/projection-config.ts";
import { Fold } from "./fold.ts";
import type { SandboxPool } from "./sandbox-pool.ts";

export interface Compiled {
  definition: ProjectionDefinition;
  warnings: string[];
  /** Those of the warnings that are about features which only old servers have. */
  legacyWarnings: string[];
}

/** Loads a source only to get its definition and warnings. Throws a `FaultError` if it fails to load. */
export async function compile(pool: SandboxPool, source: string, dialect?: Dialect): Promise<Compiled> {
  const warnings: string[] = [];
  const legacyWarnings: string[] = [];
  const options = { dialect, mayEmit: false, timeoutMs: DEFAULT_CONFIG.projectionExecutionTimeout };
  const fold = new Fold(pool, source, options, {
    partition: (partition) => ({ partition }),
    log: (level, text) => level === "warning" && warnings.push(text),
    onLegacyWarnings: (texts) => legacyWarnings.push(...texts),
  });
  try {
    return { definition: await fold.load(), warnings, legacyWarnings };
  } finally {
    fold.close();
  }
}
