import { EstuiError } from "../../model/errors.ts";
import { about } from "../about.ts";
import { SETTINGS_SUFFIX, SOURCE_SUFFIX } from "./file-names.ts";
import type { Folder } from "./folder.ts";
import { parseSettings, type Settings } from "./settings.ts";

/** One projection's files. */
export interface Entry {
  name: string;
  stem: string;
  /** Absent where there are only settings. */
  sourceFile?: string;
  settings: Settings;
}

async function readSettings(folder: Folder, file: string): Promise<Settings> {
  const text = await folder.read(file);
  try {
    return parseSettings(text);
  } catch (error) {
    throw about(folder.pathOf(file), error);
  }
}

export async function entriesIn(folder: Folder, files: string[]): Promise<Entry[]> {
  const sources = files
    .filter((file) => SOURCE_SUFFIX.test(file))
    .map((file) => ({ stem: file.replace(SOURCE_SUFFIX, ""), sourceFile: file }));
  const alone = files
    .filter((file) => file.endsWith(SETTINGS_SUFFIX))
    .map((file) => ({ stem: file.slice(0, -SETTINGS_SUFFIX.length) }))
    .filter(({ stem }) => !sources.some((source) => source.stem === stem));
  const entries = new Map<string, Entry>();
  for (const found of [...sources, ...alone]) {
    const file = found.stem + SETTINGS_SUFFIX;
    const settings = files.includes(file) ? await readSettings(folder, file) : { config: {} };
    const name = settings.name ?? found.stem;
    const rival = entries.get(name);
    if (rival) {
      const both = `The files ${rival.stem}.* and ${found.stem}.* in ${folder.path}`;
      throw new EstuiError("invalid", `${both} are both the projection "${name}". Change the name of one.`);
    }
    entries.set(name, { ...found, name, settings });
  }
  return [...entries.values()];
}
