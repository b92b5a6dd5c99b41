import { invalid } from "../../model/errors.ts";
import { isJsonObject, requireJson } from "../../model/json.ts";
import { ENGINES } from "../../model/projections/engine-choice.ts";
import {
  checkConfig,
  DEFAULT_CONFIG,
  type ProjectionConfig,
  SETTING_NAMES,
} from "../../model/projections/projection-config.ts";
import type { ProjectionEngine } from "../../model/projections/projection-status.ts";

/** The contents of a projection's settings file. A setting that the file omits keeps its value on the target. */
export interface DeploySettings {
  name?: string;
  mode?: "Continuous" | "OneTime";
  engine?: ProjectionEngine;
  /** Whether the projection is started when it is created. */
  enabled?: boolean;
  config: Partial<ProjectionConfig>;
}

const SETTINGS_KEYS = ["name", "mode", "engine", "enabled", ...SETTING_NAMES];

function parseMode(mode: unknown): DeploySettings["mode"] {
  if (mode === undefined) return undefined;
  const known = (["Continuous", "OneTime"] as const).find(
    (candidate) => typeof mode === "string" && candidate.toLowerCase() === mode.toLowerCase(),
  );
  if (!known) throw invalid('mode must be "Continuous" or "OneTime".');
  return known;
}

function parseEngine(engine: unknown): ProjectionEngine | undefined {
  const known = ENGINES.find((candidate) => typeof engine === "string" && candidate === engine.toLowerCase());
  if (engine !== undefined && !known) throw invalid('engine must be "v1" or "v2".');
  return known;
}

export function parseSettings(text: string): DeploySettings {
  const members = requireJson(text, "It");
  if (!isJsonObject(members)) throw invalid('It must be one JSON object, such as {"emitEnabled":true}.');
  const unknownKey = Object.keys(members).find((key) => !SETTINGS_KEYS.includes(key));
  if (unknownKey !== undefined)
    throw invalid(`There is no setting "${unknownKey}". The keys are ${SETTINGS_KEYS.join(", ")}.`);
  const { name, mode, engine, enabled, ...config } = members;
  if (name !== undefined && (typeof name !== "string" || name === "")) throw invalid("name must be text, not empty.");
  if (enabled !== undefined && typeof enabled !== "boolean") throw invalid("enabled must be true or false.");
  checkConfig({ ...DEFAULT_CONFIG, ...config });
  return { name, mode: parseMode(mode), engine: parseEngine(engine), enabled, config };
}

/** Writes the keys in a fixed order, so that a pull produces the same bytes from either backend. */
export function formatSettings({ config, ...settings }: DeploySettings): string {
  return `${JSON.stringify({ ...settings, ...config }, SETTINGS_KEYS, 2)}\n`;
}
