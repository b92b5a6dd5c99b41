import { createHash } from "node:crypto";

export const SOURCE_SUFFIX = /\.js$/i;
export const SETTINGS_SUFFIX = ".settings.json";

const MAX_STEM_LENGTH = 80;
/** Windows treats files with these names as devices, whatever their extension. */
const WINDOWS_DEVICE_NAME = /^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i;

/** Returns the form in which a case-insensitive file system compares file names. */
export function normalizeStem(stem: string): string {
  return stem.normalize().toLowerCase();
}

/**
 * Chooses a file name, without extension, for a projection. This is the projection's name if that is a valid, visible
 * file name on every operating system and is not in `taken`. Otherwise it is a sanitised name with a hash appended.
 */
export function freeStem(name: string, taken: ReadonlySet<string>): string {
  const safe = name
    .replace(/[^\w.-]+/g, "_")
    .replace(/^[.-]+/, "_")
    .replace(WINDOWS_DEVICE_NAME, "_$1")
    .slice(0, MAX_STEM_LENGTH);
  let stem = safe;
  for (let attempt = 0; (attempt === 0 && safe !== name) || taken.has(normalizeStem(stem)); attempt++) {
    stem = `${safe}~${createHash("sha256").update(`${attempt}:${name}`).digest("hex").slice(0, 8)}`;
  }
  return stem;
}
