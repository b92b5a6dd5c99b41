import {
  DEFAULT_CONFIG,
  type ProjectionConfig,
  SETTING_NAMES,
  type SettingName,
} from "../../../model/projections/projection-config.ts";
import { formatCount } from "../../../model/text/quantities.ts";
import { SETTING_NOTES } from "./setting-notes.ts";

/** The settings as form values, in which a number stays text until it is applied. */
export type SettingValues = Record<SettingName, string | boolean>;

export function settingText(value: number | boolean): string {
  return typeof value === "number" ? formatCount(value) : value ? "on" : "off";
}

export function settingNote(name: SettingName): string {
  const { unit, tradeOff } = SETTING_NOTES[name];
  return `Default ${`${settingText(DEFAULT_CONFIG[name])} ${unit}`.trim()}. ${tradeOff}`;
}

export function settingValues(config: ProjectionConfig): SettingValues {
  const formValue = (value: number | boolean) => (typeof value === "number" ? String(value) : value);
  return Object.fromEntries(SETTING_NAMES.map((name) => [name, formValue(config[name])])) as SettingValues;
}

/** Returns NaN for text that is not a number, so that `checkConfig` rejects it with the setting's name. */
function parseSetting(value: string | boolean): number | boolean {
  if (typeof value === "boolean") return value;
  const digits = value.trim().replace(/[,_](?=\d{3})/g, "");
  return /^\d+$/.test(digits) ? Number(digits) : Number.NaN;
}

export function changedSettings(values: SettingValues, saved: ProjectionConfig): Partial<ProjectionConfig> {
  const parsed = SETTING_NAMES.map((name) => [name, parseSetting(values[name])] as const);
  return Object.fromEntries(parsed.filter(([name, value]) => value !== saved[name]));
}
