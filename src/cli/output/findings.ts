import { adviceAsCommands } from "../../model/advice.ts";
import type { Finding } from "../../ops/projections/explain/finding.ts";

/** A finding as `--json` prints it, where `remedy` is its advice worded as commands. */
export function findingJson({ code, severity, message, advice, portability }: Finding): object {
  return { code, severity, message, remedy: adviceAsCommands(advice), portability };
}
