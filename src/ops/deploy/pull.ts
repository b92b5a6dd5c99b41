import { hasCode } from "../../model/errors.ts";
import { isSystemProjection, phaseOf } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { findEngine } from "../projections/find-engine.ts";
import { findProjectionFiles } from "./entries.ts";
import { freeStem, normalizeStem, SETTINGS_SUFFIX } from "./file-names.ts";
import type { Folder } from "./folder.ts";
import { formatSettings } from "./settings.ts";
import { isEquivalentText } from "./sources.ts";

export interface PulledFile {
  name: string;
  file: string;
  text: string;
  action: "create" | "overwrite" | "unchanged";
}

async function chooseAction(folder: Folder, file: string, text: string): Promise<PulledFile["action"]> {
  if (!(await folder.hasFile(file))) return "create";
  try {
    return isEquivalentText(await folder.read(file), text) ? "unchanged" : "overwrite";
  } catch (error) {
    // A file that cannot be read as text cannot be compared, so it counts as different.
    if (hasCode(error, "invalid", "too-large")) return "overwrite";
    throw error;
  }
}

/**
 * Works out which files a pull would write, without writing any. A projection that already has files in the folder
 * keeps their names.
 */
export async function planPull(
  projections: Projections,
  folder: Folder,
  onSkipped: (reason: string) => void,
): Promise<PulledFile[]> {
  const existingFiles = await findProjectionFiles(folder, (await folder.list()) ?? []);
  const taken = new Set(existingFiles.map(({ stem }) => normalizeStem(stem)));
  const files: PulledFile[] = [];
  for (const projection of await projections.list()) {
    const { name, mode, status } = projection;
    if (isSystemProjection(name) || mode === "Transient") continue;
    const fetched = await Promise.all([projections.source(name), projections.config(name)]).catch((error) =>
      hasCode(error, "unsupported") ? onSkipped(error.message) : Promise.reject(error),
    );
    if (!fetched) continue;
    const [source, config] = fetched;
    const existing = existingFiles.find((candidate) => candidate.name === name);
    const stem = existing?.stem ?? freeStem(name, taken);
    taken.add(normalizeStem(stem));
    // The default is left out, so that the files of a V1 projection are the same from every version of estui.
    const engine = (await findEngine(projections, projection)) === "v2" ? "v2" : undefined;
    // A server stores this setting for a V2 projection, on which it has no effect, and a deploy would refuse it.
    if (engine) config.trackEmittedStreams = false;
    const settings = formatSettings({ name, mode, engine, enabled: phaseOf(status) !== "stopped", config });
    // The settings file is written first. If an interrupted pull left a source without it, that source would be
    // deployed under its file name instead of its projection name.
    for (const [file, text] of [
      [stem + SETTINGS_SUFFIX, settings],
      [existing?.sourceFile ?? `${stem}.js`, source],
    ] as const) {
      files.push({ name, file, text, action: await chooseAction(folder, file, text) });
    }
  }
  return files;
}

export async function writePulled(folder: Folder, files: PulledFile[]): Promise<void> {
  for (const { file, text, action } of files) if (action !== "unchanged") await folder.write(file, text);
}
