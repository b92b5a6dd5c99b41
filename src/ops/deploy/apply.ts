import { isEnabled } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { about } from "../about.ts";
import { changeConfig, differingSettings } from "../projections/change-config.ts";
import { requireLoaded } from "../projections/load-fault.ts";
import type { Step } from "./plan.ts";

async function create(projections: Projections, { wanted, config }: Step): Promise<void> {
  const { name, source, settings } = wanted;
  const { mode, enabled = true } = settings;
  const { emitEnabled: emit, ...rest } = config;
  // Settings are taken only while it is stopped, and must hold from the first event.
  const isTuned = Object.keys(rest).length > 0;
  await projections.create(name, source, { mode, emit, track: rest.trackEmittedStreams, stopped: isTuned || !enabled });
  if (!isTuned) return;
  if (differingSettings(await projections.config(name), config).length > 0) {
    await changeConfig(projections, name, config);
  }
  if (enabled) await projections.start(name);
}

async function update(projections: Projections, { wanted, action, changesSource, config }: Step): Promise<void> {
  const { name, source } = wanted;
  const replace = (): Promise<void> => projections.update(name, source, { reset: action === "reset" });
  if (Object.keys(config).length === 0) return replace();
  // One stop for both, so that neither source ever runs with the other's settings.
  const { status } = await projections.status(name);
  const wasEnabled = isEnabled(status);
  if (wasEnabled) await projections.stop(name);
  try {
    await changeConfig(projections, name, config);
    if (changesSource) await replace();
  } finally {
    if (wasEnabled) await projections.start(name);
  }
}

/** In order, and no further than the first that fails or that the target cannot load. */
export async function applySteps(projections: Projections, steps: Step[]): Promise<void> {
  const due = steps.filter(({ action }) => action !== "unchanged");
  for (const [done, step] of due.entries()) {
    const stoppedWith = (made: number) => (error: unknown) =>
      Promise.reject(about(`Stopped at "${step.wanted.name}", with ${made} of ${due.length} changes made`, error));
    await (step.action === "create" ? create : update)(projections, step).catch(stoppedWith(done));
    await requireLoaded(projections, step.wanted.name).catch(stoppedWith(done + 1));
  }
  // A deploy that failed on such a source must not succeed when it is run again with the same one.
  for (const { action, wanted } of steps) if (action === "unchanged") await requireLoaded(projections, wanted.name);
}
