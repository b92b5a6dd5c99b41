import { invalid } from "../../model/errors.ts";
import { isJsonObject, requireJson } from "../../model/json.ts";
import {
  checkConfig,
  DEFAULT_CONFIG,
  type ProjectionConfig,
  SETTING_NAMES,
} from "../../model/projections/projection-config.ts";

/** What a settings file says. Whatever it leaves out stays as it is on the target. */
export interface Settings {
  name?: string;
  mode?: "Continuous" | "OneTime";
  /** Whether it is started when it is created. */
  enabled?: boolean;
  config: Partial<ProjectionConfig>;
}

const KEYS = ["name", "mode", "enabled", ...SETTING_NAMES];

function modeOf(mode: unknown): Settings["mode"] {
  if (mode === undefined) return undefined;
  const known = (["Continuous", "OneTime"] as const).find(
    (candidate) => typeof mode === "string" && candidate.toLowerCase() === mode.toLowerCase(),
  );
  if (!known) throw invalid('mode must be "Continuous" or "OneTime".');
  return known;
}

export function parseSettings(text: string): Settings {
  const members = requireJson(text, "It");
  if (!isJsonObject(members)) throw invalid('It must be one JSON object, such as {"emitEnabled":true}.');
  const unknown = Object.keys(members).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) throw invalid(`There is no setting "${unknown}". The keys are ${KEYS.join(", ")}.`);
  const { name, mode, enabled, ...config } = members;
  if (name !== undefined && (typeof name !== "string" || name === "")) throw invalid("name must be text, not empty.");
  if (enabled !== undefined && typeof enabled !== "boolean") throw invalid("enabled must be true or false.");
  checkConfig({ ...DEFAULT_CONFIG, ...config });
  return { name, mode: modeOf(mode), enabled, config };
}

/** In one order, so that a pull from either backend gives the same bytes. */
export function settingsText({ name, mode, enabled, config }: Settings): string {
  return `${JSON.stringify({ name, mode, enabled, ...config }, KEYS, 2)}\n`;
}
