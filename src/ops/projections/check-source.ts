import { EstuiError } from "../../model/errors.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { type Compiled, compile } from "../../runtime/compile.ts";
import { FaultError } from "../../runtime/fold.ts";
import { SandboxPool } from "../../runtime/sandbox-pool.ts";

export type Compile = (source: string) => Promise<Compiled>;

/** A source that does not load is bad input, whereas a fault on an event is a failure. */
export function asBadSource(error: unknown): unknown {
  if (!(error instanceof FaultError)) return error;
  return new EstuiError("invalid", `The source does not compile: ${error.message}`, error.details);
}

/** One sandbox for all the sources, as starting it takes longer than compiling. */
export async function withCompiler<Result>(
  dialect: Dialect | undefined,
  work: (compile: Compile) => Promise<Result>,
): Promise<Result> {
  const pool = new SandboxPool(1);
  try {
    return await work((source) => compile(pool, source, dialect).catch((error) => Promise.reject(asBadSource(error))));
  } finally {
    await pool.close();
  }
}

/** Refuses a source that a backend would store and then fault on. */
export async function checkSource(source: string, dialect?: Dialect): Promise<{ warnings: string[] }> {
  const { warnings } = await withCompiler(dialect, (compile) => compile(source));
  return { warnings };
}
