import { EstuiError, messageOf, toPlainError } from "../../model/errors.ts";
import {
  checkConfig,
  type ProjectionConfig,
  SETTING_NAMES,
  type SettingName,
} from "../../model/projections/projection-config.ts";
import { phaseOf } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";

async function isRunning(projections: Projections, name: string): Promise<boolean> {
  return phaseOf((await projections.status(name)).status) === "running";
}

export function differingSettings(current: ProjectionConfig, desired: Partial<ProjectionConfig>): SettingName[] {
  return SETTING_NAMES.filter((key) => desired[key] !== undefined && desired[key] !== current[key]);
}

/**
 * Restores the previous config and leaves the projection running. It reads the actual state before each step, because a
 * call whose response was lost may still have taken effect.
 */
async function restoreConfig(projections: Projections, name: string, previous: ProjectionConfig): Promise<void> {
  try {
    if (differingSettings(await projections.config(name), previous).length === 0) return;
    if (await isRunning(projections, name)) await projections.stop(name);
    await projections.setConfig(name, previous);
  } finally {
    if (!(await isRunning(projections, name))) await projections.start(name);
  }
}

/**
 * Changes some settings and keeps the rest. With `restart`, a running projection is stopped, changed and started again.
 * If any of those steps fails, its previous config is restored.
 */
export async function changeConfig(
  projections: Projections,
  name: string,
  changes: Partial<ProjectionConfig>,
  { restart = false }: { restart?: boolean } = {},
): Promise<ProjectionConfig> {
  const previous = await projections.config(name);
  const config = { ...previous, ...changes };
  checkConfig(config);
  if (!(await isRunning(projections, name))) {
    await projections.setConfig(name, config);
    return config;
  }
  if (!restart) throw new EstuiError("wrong-state", `"${name}" is running. Stop it first, or add --restart.`);
  try {
    await projections.stop(name);
    await projections.setConfig(name, config);
    await projections.start(name);
    return config;
  } catch (error) {
    const outcome = await restoreConfig(projections, name, previous).then(
      () => `"${name}" is running with its earlier settings.`,
      (restoreError) => `"${name}" could not be restored, so check its status and settings: ${messageOf(restoreError)}`,
    );
    const { code, message, details } = toPlainError(error);
    throw new EstuiError(code, `${message} ${outcome}`, details);
  }
}
