import type { Backend } from "../model/backend.ts";
import type { Input } from "../model/projections/definition.ts";
import { staleIndexText } from "../model/projections/stale-index.ts";
import { plainInput, waitForIndexes } from "../ops/projections/stale-indexes.ts";
import { printWarning } from "./output/print.ts";

/** Call it before reading streams or a projection's inputs. Only an index stream among them costs a call. */
export async function warnOfStaleIndex(backend: Backend, inputs: (string | Input)[]): Promise<void> {
  const stale = await waitForIndexes(
    backend,
    inputs.map((input) => (typeof input === "string" ? plainInput(input) : input)),
  );
  if (stale) printWarning(staleIndexText(stale));
}
