import { EstuiError } from "../../model/errors.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { type Compiled, compile } from "../../runtime/compile.ts";
import { FaultError } from "../../runtime/fold.ts";
import { SandboxPool } from "../../runtime/sandbox-pool.ts";

export type CompileSource = (source: string) => Promise<Compiled>;

/**
 * Converts a fault raised while loading a source into an `invalid` error. A source that does not load is bad input,
 * whereas a fault on an event is a failure.
 */
export function asBadSource(error: unknown): unknown {
  if (!(error instanceof FaultError)) return error;
  return new EstuiError("invalid", `The source does not compile: ${error.message}`, error.details);
}

/**
 * Calls `work` with a compile function. All its calls share one sandbox, which takes longer to start than to compile
 * in.
 */
export async function withCompiler<Result>(
  dialect: Dialect | undefined,
  work: (compile: CompileSource) => Promise<Result>,
): Promise<Result> {
  const pool = new SandboxPool(1);
  try {
    return await work((source) => compile(pool, source, dialect).catch((error) => Promise.reject(asBadSource(error))));
  } finally {
    await pool.close();
  }
}

/** Rejects a source that does not compile, which a backend would otherwise store and then fault on. */
export async function checkSource(source: string, dialect?: Dialect): Promise<{ warnings: string[] }> {
  const { warnings } = await withCompiler(dialect, (compile) => compile(source));
  return { warnings };
}
