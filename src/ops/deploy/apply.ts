import { isEnabled } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { prefixError } from "../prefix-error.ts";
import { changeConfig, differingSettings } from "../projections/change-config.ts";
import { requireLoaded } from "../projections/load-fault.ts";
import type { PlanStep } from "./plan.ts";

async function createProjection(projections: Projections, { wanted, config }: PlanStep): Promise<void> {
  const { name, source, settings } = wanted;
  const { mode, engine, enabled = true } = settings;
  const { emitEnabled: emit, ...rest } = config;
  // The config can be set only while the projection is stopped, and it must apply from the first event.
  const hasCustomConfig = Object.keys(rest).length > 0;
  await projections.create(name, source, {
    mode,
    engine,
    emit,
    track: rest.trackEmittedStreams,
    stopped: hasCustomConfig || !enabled,
  });
  if (!hasCustomConfig) return;
  if (differingSettings(await projections.config(name), config).length > 0) {
    await changeConfig(projections, name, config);
  }
  if (enabled) await projections.start(name);
}

async function updateProjection(
  projections: Projections,
  { wanted, action, changesSource, config }: PlanStep,
): Promise<void> {
  const { name, source } = wanted;
  const replaceSource = (): Promise<void> => projections.update(name, source, { reset: action === "reset" });
  if (Object.keys(config).length === 0) return replaceSource();
  // Source and config change during a single stop, so that neither source ever runs with the other's config.
  const { status } = await projections.status(name);
  const wasEnabled = isEnabled(status);
  if (wasEnabled) await projections.stop(name);
  try {
    await changeConfig(projections, name, config);
    if (changesSource) await replaceSource();
  } finally {
    if (wasEnabled) await projections.start(name);
  }
}

/** Applies the steps in order. Stops at the first step that fails, or whose source the target cannot load. */
export async function applySteps(projections: Projections, steps: PlanStep[]): Promise<void> {
  const pending = steps.filter(({ action }) => action !== "unchanged");
  for (const [done, step] of pending.entries()) {
    const failAfter = (changesMade: number) => (error: unknown) =>
      Promise.reject(
        prefixError(`Stopped at "${step.wanted.name}", with ${changesMade} of ${pending.length} changes made`, error),
      );
    await (step.action === "create" ? createProjection : updateProjection)(projections, step).catch(failAfter(done));
    await requireLoaded(projections, step.wanted.name).catch(failAfter(done + 1));
  }
  // Unchanged projections are checked too, so that repeating a deploy whose source failed to load fails again.
  for (const { action, wanted } of steps) if (action === "unchanged") await requireLoaded(projections, wanted.name);
}
