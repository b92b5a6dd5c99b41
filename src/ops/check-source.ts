import type { Dialect } from "../model/dialect.ts";
import { EstuiError } from "../model/errors.ts";
import { compile } from "../runtime/compile.ts";
import { FaultError } from "../runtime/fold.ts";
import { SandboxPool } from "../runtime/sandbox-pool.ts";

/** A source that does not load is bad input, whereas a fault on an event is a failure. */
export function asBadSource(error: unknown): unknown {
  if (!(error instanceof FaultError)) return error;
  return new EstuiError("invalid", `The source does not compile: ${error.message}`, error.details);
}

/** Refuses a source that a backend would store and then fault on. */
export async function checkSource(source: string, dialect?: Dialect): Promise<{ warnings: string[] }> {
  const pool = new SandboxPool(1);
  try {
    const { warnings } = await compile(pool, source, dialect);
    return { warnings };
  } catch (error) {
    throw asBadSource(error);
  } finally {
    await pool.close();
  }
}
