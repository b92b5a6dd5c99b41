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

export function differingSettings(present: ProjectionConfig, wanted: Partial<ProjectionConfig>): SettingName[] {
  return SETTING_NAMES.filter((key) => wanted[key] !== undefined && wanted[key] !== present[key]);
}

/** Goes by what it finds, because a call that failed on its way back has still taken effect. */
async function restore(projections: Projections, name: string, earlier: ProjectionConfig): Promise<void> {
  try {
    if (differingSettings(await projections.config(name), earlier).length === 0) return;
    if (await isRunning(projections, name)) await projections.stop(name);
    await projections.setConfig(name, earlier);
  } finally {
    if (!(await isRunning(projections, name))) await projections.start(name);
  }
}

/**
 * Changes some settings and keeps the rest. With `restart`, a running projection is stopped for it and started again,
 * and if any of that fails it is put back as it was.
 */
export async function changeConfig(
  projections: Projections,
  name: string,
  changes: Partial<ProjectionConfig>,
  { restart = false }: { restart?: boolean } = {},
): Promise<ProjectionConfig> {
  const earlier = await projections.config(name);
  const config = { ...earlier, ...changes };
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
    const outcome = await restore(projections, name, earlier).then(
      () => `"${name}" is running with its earlier settings.`,
      (second) => `"${name}" could not be put back, so check its status and settings: ${messageOf(second)}`,
    );
    const { code, message, details } = toPlainError(error);
    throw new EstuiError(code, `${message} ${outcome}`, details);
  }
}
