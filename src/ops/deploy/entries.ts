import { EstuiError } from "../../model/errors.ts";
import { prefixError } from "../prefix-error.ts";
import { SETTINGS_SUFFIX, SOURCE_SUFFIX } from "./file-names.ts";
import type { Folder } from "./folder.ts";
import { type DeploySettings, parseSettings } from "./settings.ts";

/** The files of one projection in a deploy folder: `<stem>.js`, `<stem>.settings.json`, or both. */
export interface ProjectionFiles {
  name: string;
  stem: string;
  /** Absent if the folder has only a settings file for the projection. */
  sourceFile?: string;
  settings: DeploySettings;
}

async function readSettings(folder: Folder, file: string): Promise<DeploySettings> {
  const text = await folder.read(file);
  try {
    return parseSettings(text);
  } catch (error) {
    throw prefixError(folder.pathOf(file), error);
  }
}

/**
 * Groups a folder's files by projection and reads their settings. Throws if two groups have the same projection name.
 */
export async function findProjectionFiles(folder: Folder, files: string[]): Promise<ProjectionFiles[]> {
  const sources = files
    .filter((file) => SOURCE_SUFFIX.test(file))
    .map((file) => ({ stem: file.replace(SOURCE_SUFFIX, ""), sourceFile: file }));
  const settingsOnly = files
    .filter((file) => file.endsWith(SETTINGS_SUFFIX))
    .map((file) => ({ stem: file.slice(0, -SETTINGS_SUFFIX.length) }))
    .filter(({ stem }) => !sources.some((source) => source.stem === stem));
  const byName = new Map<string, ProjectionFiles>();
  for (const found of [...sources, ...settingsOnly]) {
    const file = found.stem + SETTINGS_SUFFIX;
    const settings = files.includes(file) ? await readSettings(folder, file) : { config: {} };
    const name = settings.name ?? found.stem;
    const duplicate = byName.get(name);
    if (duplicate) {
      const both = `The files ${duplicate.stem}.* and ${found.stem}.* in ${folder.path}`;
      throw new EstuiError("invalid", `${both} are both the projection "${name}". Change the name of one.`);
    }
    byName.set(name, { ...found, name, settings });
  }
  return [...byName.values()];
}
