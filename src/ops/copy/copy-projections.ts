import { EstuiError, hasCode } from "../../model/errors.ts";
import { isSystemProjection, type ProjectionStatus, phaseOf } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { differingSettings } from "../projections/change-config.ts";
import { findEngine } from "../projections/find-engine.ts";
import { loadFaultOf } from "../projections/load-fault.ts";

export interface ProjectionsCopyReport {
  copied: string[];
  omitted: { name: string; reason: string }[];
  /** The projections that were copied but whose source the target cannot load. */
  faulted: { name: string; reason: string }[];
}

/**
 * Returns whether a projection is stopped before its first event, as an interrupted copy leaves it. Once it has handled
 * an event, its position contains a number other than -1.
 */
function hasNeverRun({ status, position }: ProjectionStatus): boolean {
  return phaseOf(status) === "stopped" && !/(: |P:)\d/.test(position);
}

/** Copies one projection, and returns whether the target changed. */
async function copyProjection(
  from: Projections,
  to: Projections,
  projection: ProjectionStatus,
  existing: ProjectionStatus | undefined,
): Promise<boolean> {
  const { name, mode, status } = projection;
  if (mode === "Transient") throw new EstuiError("unsupported", "It is transient.");
  const [source, config] = await Promise.all([from.source(name), from.config(name)]);
  if (existing && (await to.source(name)) !== source) {
    throw new EstuiError("name-taken", "The target has one of that name with another source.");
  }
  const engine = await findEngine(from, projection);
  // On V2, only the full status has a position.
  const target = existing && (existing.engine === "v1" ? existing : await to.status(name));
  if (engine && target?.engine && target.engine !== engine) {
    throw new EstuiError("name-taken", `The target has one of that name with engine ${target.engine}, not ${engine}.`);
  }
  if (target && !hasNeverRun(target)) return false;
  // A server stores this setting for a V2 projection, on which it has no effect.
  if (engine === "v2") config.trackEmittedStreams = false;
  // The projection is created stopped, because its config cannot be changed while it runs.
  const options = { mode, engine, emit: config.emitEnabled, track: config.trackEmittedStreams, stopped: true };
  if (!existing) await to.create(name, source, options);
  const configDiffers = differingSettings(await to.config(name), config).length > 0;
  if (configDiffers) await to.setConfig(name, config);
  const shouldRun = phaseOf(status) !== "stopped";
  if (shouldRun) await to.start(name);
  return !existing || configDiffers || shouldRun;
}

/**
 * Copies the source and config of each user projection, but not its state: it folds the copied events from the start. A
 * stopped projection stays stopped.
 */
export async function copyProjections(from: Projections, to: Projections): Promise<ProjectionsCopyReport> {
  const report: ProjectionsCopyReport = { copied: [], omitted: [], faulted: [] };
  const userProjections = (await from.list()).filter(({ name }) => !isSystemProjection(name));
  const existing = new Map((await to.list()).map((projection) => [projection.name, projection]));
  for (const projection of userProjections) {
    const { name } = projection;
    try {
      if (await copyProjection(from, to, projection, existing.get(name))) report.copied.push(name);
      const reason = await loadFaultOf(to, name);
      if (reason !== undefined) report.faulted.push({ name, reason });
    } catch (error) {
      if (!hasCode(error, "unsupported", "name-taken", "invalid", "wrong-state", "access-denied")) throw error;
      report.omitted.push({ name, reason: error.message });
    }
  }
  return report;
}
