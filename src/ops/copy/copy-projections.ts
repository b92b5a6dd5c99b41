import { EstuiError, hasCode } from "../../model/errors.ts";
import { isSystemProjection, type ProjectionStatus, phaseOf } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { differingSettings } from "../projections/change-config.ts";
import { loadFaultOf } from "../projections/load-fault.ts";

export interface ProjectionsCopied {
  copied: string[];
  omitted: { name: string; reason: string }[];
  /** Copied, but the target cannot load their sources. */
  faulted: { name: string; reason: string }[];
}

/** As an interrupted copy leaves one. A position that is past the first event has a number that is not -1. */
function hasNeverRun({ status, position }: ProjectionStatus): boolean {
  return phaseOf(status) === "stopped" && !/(: |P:)\d/.test(position);
}

/** Gives whether the target changed. */
async function copyProjection(
  from: Projections,
  to: Projections,
  { name, mode, status }: ProjectionStatus,
  present: ProjectionStatus | undefined,
): Promise<boolean> {
  if (mode === "Transient") throw new EstuiError("unsupported", "It is transient.");
  const [source, config] = await Promise.all([from.source(name), from.config(name)]);
  if (present && (await to.source(name)) !== source) {
    throw new EstuiError("name-taken", "The target has one of that name with another source.");
  }
  if (present && !hasNeverRun(present)) return false;
  // Stopped, because settings cannot be changed while it runs.
  const options = { mode, emit: config.emitEnabled, track: config.trackEmittedStreams, stopped: true };
  if (!present) await to.create(name, source, options);
  const differs = differingSettings(await to.config(name), config).length > 0;
  if (differs) await to.setConfig(name, config);
  const runs = phaseOf(status) !== "stopped";
  if (runs) await to.start(name);
  return !present || differs || runs;
}

/** Source and settings only: each folds the copied events from the start. One that is stopped stays so. */
export async function copyProjections(from: Projections, to: Projections): Promise<ProjectionsCopied> {
  const report: ProjectionsCopied = { copied: [], omitted: [], faulted: [] };
  const wanted = (await from.list()).filter(({ name }) => !isSystemProjection(name));
  const present = new Map((await to.list()).map((projection) => [projection.name, projection]));
  for (const projection of wanted) {
    const { name } = projection;
    try {
      if (await copyProjection(from, to, projection, present.get(name))) report.copied.push(name);
      const reason = await loadFaultOf(to, name);
      if (reason !== undefined) report.faulted.push({ name, reason });
    } catch (error) {
      if (!hasCode(error, "unsupported", "name-taken", "invalid", "wrong-state", "access-denied")) throw error;
      report.omitted.push({ name, reason: error.message });
    }
  }
  return report;
}
