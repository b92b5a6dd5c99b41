import { createHash } from "node:crypto";

export const SOURCE_SUFFIX = /\.js$/i;
export const SETTINGS_SUFFIX = ".settings.json";

const LONGEST_STEM = 80;
/** Windows takes these for devices, whatever follows the dot. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i;

/** What a file system that ignores letter case makes of a name. */
export function folded(stem: string): string {
  return stem.normalize().toLowerCase();
}

/** The name itself where every system can hold it as one visible file. Otherwise a likeness of it, with a hash. */
export function freeStem(name: string, taken: ReadonlySet<string>): string {
  const safe = name
    .replace(/[^\w.-]+/g, "_")
    .replace(/^[.-]+/, "_")
    .replace(DEVICE, "_$1")
    .slice(0, LONGEST_STEM);
  let stem = safe;
  for (let attempt = 0; (attempt === 0 && safe !== name) || taken.has(folded(stem)); attempt++) {
    stem = `${safe}~${createHash("sha256").update(`${attempt}:${name}`).digest("hex").slice(0, 8)}`;
  }
  return stem;
}
