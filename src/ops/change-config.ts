import type { Projections } from "../model/backend.ts";
import { EstuiError } from "../model/errors.ts";
import { checkConfig, type ProjectionConfig } from "../model/projection-config.ts";
import { phaseOf } from "../model/projection-status.ts";

/** Changes some settings and keeps the rest. With `restart`, a running projection is stopped for it and started again. */
export async function changeConfig(
  projections: Projections,
  name: string,
  changes: Partial<ProjectionConfig>,
  { restart = false }: { restart?: boolean } = {},
): Promise<ProjectionConfig> {
  const config = { ...(await projections.config(name)), ...changes };
  checkConfig(config);
  const isRunning = phaseOf((await projections.status(name)).status) === "running";
  if (isRunning && !restart) {
    throw new EstuiError("wrong-state", `"${name}" is running. Stop it first, or add --restart.`);
  }
  if (isRunning) await projections.stop(name);
  try {
    await projections.setConfig(name, config);
  } finally {
    if (isRunning) await projections.start(name);
  }
  return config;
}
