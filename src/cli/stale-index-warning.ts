import type { Backend } from "../model/backend.ts";
import type { Input } from "../model/projections/definition.ts";
import { staleIndexText } from "../model/projections/stale-index.ts";
import { plainInput, waitForIndexes } from "../ops/projections/stale-indexes.ts";
import { printWarning } from "./output/print.ts";

/**
 * Warns if one of the inputs is an index stream, such as `$ce-order`, whose system projection is stopped or behind.
 * Call it before reading them. It makes no request unless there is an index stream among them.
 */
export async function warnIfIndexIsStale(backend: Backend, inputs: (string | Input)[]): Promise<void> {
  const stale = await waitForIndexes(
    backend,
    inputs.map((input) => (typeof input === "string" ? plainInput(input) : input)),
  );
  if (stale) printWarning(staleIndexText(stale));
}
