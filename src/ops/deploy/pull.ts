import { hasCode } from "../../model/errors.ts";
import { isSystemProjection, phaseOf } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { entriesIn } from "./entries.ts";
import { folded, freeStem, SETTINGS_SUFFIX } from "./file-names.ts";
import type { Folder } from "./folder.ts";
import { settingsText } from "./settings.ts";
import { isSameText } from "./sources.ts";

export interface PulledFile {
  name: string;
  file: string;
  text: string;
  action: "create" | "overwrite" | "unchanged";
}

async function actionFor(folder: Folder, file: string, text: string): Promise<PulledFile["action"]> {
  if (!(await folder.holds(file))) return "create";
  try {
    return isSameText(await folder.read(file), text) ? "unchanged" : "overwrite";
  } catch (error) {
    // What cannot be read as text is not known to be the same.
    if (hasCode(error, "invalid", "too-large")) return "overwrite";
    throw error;
  }
}

/** Only looks. A projection keeps the files that the folder has for it, whatever they are called. */
export async function planPull(
  projections: Projections,
  folder: Folder,
  leftOut: (reason: string) => void,
): Promise<PulledFile[]> {
  const entries = await entriesIn(folder, (await folder.list()) ?? []);
  const taken = new Set(entries.map(({ stem }) => folded(stem)));
  const files: PulledFile[] = [];
  for (const { name, mode, status } of await projections.list()) {
    if (isSystemProjection(name) || mode === "Transient") continue;
    const told = await Promise.all([projections.source(name), projections.config(name)]).catch((error) =>
      hasCode(error, "unsupported") ? leftOut(error.message) : Promise.reject(error),
    );
    if (!told) continue;
    const [source, config] = told;
    const entry = entries.find((candidate) => candidate.name === name);
    const stem = entry?.stem ?? freeStem(name, taken);
    taken.add(folded(stem));
    const settings = settingsText({ name, mode, enabled: phaseOf(status) !== "stopped", config });
    // Settings first: a source that an interrupted pull left without them would deploy under its file's name.
    for (const [file, text] of [
      [stem + SETTINGS_SUFFIX, settings],
      [entry?.sourceFile ?? `${stem}.js`, source],
    ] as const) {
      files.push({ name, file, text, action: await actionFor(folder, file, text) });
    }
  }
  return files;
}

export async function writePulled(folder: Folder, files: PulledFile[]): Promise<void> {
  for (const { file, text, action } of files) if (action !== "unchanged") await folder.write(file, text);
}
