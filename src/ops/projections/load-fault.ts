import { EstuiError } from "../../model/errors.ts";
import { phaseOf, reasonOf, STATUS } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";

/**
 * Returns the reason why the target could not load a projection's source, or undefined if it could. A server rejects
 * some sources that compile here, yet stores them and reports success. A fault on an event does not count, because it
 * can happen at any time.
 */
export async function loadFaultOf(projections: Projections, name: string): Promise<string | undefined> {
  const projection = await projections.status(name);
  const { status, fault } = projection;
  if (phaseOf(status) !== "faulted" || fault?.event) return undefined;
  // Engine V2 reports a fault on an event with the same status, but it has a version once it has run.
  const hasRunOnV2 = projection.v2 !== undefined && projection.version >= 0;
  const isAtLoad = (status === STATUS.faultedAtLoad && !hasRunOnV2) || status === STATUS.faultedByUpdate;
  return isAtLoad || !(await projections.definition(name)) ? reasonOf(projection) : undefined;
}

export function loadFaultText(name: string, fault: string): string {
  return `"${name}" is stored but faulted, as the target cannot load its source: ${fault.replace(/\.$/, "")}.`;
}

export async function requireLoaded(projections: Projections, name: string): Promise<void> {
  const fault = await loadFaultOf(projections, name);
  if (fault !== undefined) throw new EstuiError("failed", loadFaultText(name, fault));
}
