import type { Backend } from "../../model/backend.ts";
import { invalid } from "../../model/errors.ts";
import { checkImport } from "../../ops/import/check-import.ts";
import { writeImport } from "../../ops/import/import-events.ts";
import type { ReadingOptions } from "../../ops/import/reading-options.ts";
import type { Flags } from "../flags/flags.ts";
import { givenReadingFlags } from "../flags/reading-flags.ts";
import { openScratchBackend } from "../open-backend.ts";
import { showEventsRead } from "../output/events.ts";
import { printWarning } from "../output/print.ts";
import { clearProgress, showProgressBesideOutput } from "../output/progress.ts";
import { rereadableFile } from "./input-files.ts";

/** The heading of the reading options in a command's help. */
export const EVENTS_OPTIONS = "Options for --events:";

export interface EventsFlags extends ReadingOptions {
  events?: string;
}

/** Otherwise `--stream` could pass for a filter on the store's events. */
export function refuseReadingWithoutEvents(options: EventsFlags): void {
  const [flag] = givenReadingFlags(options)[0] ?? [];
  if (flag && options.events === undefined) throw invalid(`${flag} says how to read a file. Name one with --events.`);
}

/** A store in memory with the events of a file that `import` would take. */
export async function openEventsFile(flags: Flags, path: string, options: ReadingOptions): Promise<Backend> {
  const checked = await checkImport([await rereadableFile(path)], { ...options, onProgress: showEventsRead });
  checked.warnings.forEach(printWarning);
  const backend = await openScratchBackend(flags);
  await writeImport(backend.streams, checked, {
    onProgress: (done) => showProgressBesideOutput("Loading the events", done / checked.events),
  });
  clearProgress();
  return backend;
}
