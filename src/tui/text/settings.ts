import { formatCount } from "../../model/text/quantities.ts";

type SettingValue = number | boolean | string;

export interface SettingNote {
  unit: string;
  /** What is gained and lost by enabling or increasing the setting. */
  tradeOff: string;
}

export function settingText(value: SettingValue): string {
  if (typeof value === "string") return value;
  return typeof value === "number" ? formatCount(value) : value ? "on" : "off";
}

export function settingNoteText(defaultValue: SettingValue, { unit, tradeOff }: SettingNote): string {
  return `Default ${`${settingText(defaultValue)} ${unit}`.trim()}. ${tradeOff}`;
}

/** Words changed settings, as in "maxRetryCount to 3, resolveLinkTos to on". */
export function changesText(changes: Record<string, SettingValue>): string {
  return Object.entries(changes)
    .map(([name, value]) => `${name} to ${settingText(value)}`)
    .join(", ");
}

/** Converts settings to form values, in which a number stays text until it is applied. */
export function settingValues<Name extends string>(
  names: readonly Name[],
  config: Record<Name, SettingValue>,
): Record<Name, string | boolean> {
  const formValue = (value: SettingValue) => (typeof value === "number" ? String(value) : value);
  return Object.fromEntries(names.map((name) => [name, formValue(config[name])])) as Record<Name, string | boolean>;
}

/** Parses a whole number, which may have separators. Other text is left for the config's own check to judge. */
export function parseSetting(value: string | boolean): SettingValue {
  if (typeof value === "boolean") return value;
  const digits = value.trim().replace(/[,_](?=\d{3})/g, "");
  return /^\d+$/.test(digits) ? Number(digits) : value.trim();
}

/** Returns the settings whose form values differ from the saved ones. The result has not been checked. */
export function changedSettings<Config extends object>(
  values: Record<keyof Config, string | boolean>,
  saved: Config,
): Partial<Config> {
  const parsed = Object.entries<string | boolean>(values).map(([name, value]) => [name, parseSetting(value)] as const);
  return Object.fromEntries(parsed.filter(([name, value]) => value !== saved[name as keyof Config])) as Partial<Config>;
}
