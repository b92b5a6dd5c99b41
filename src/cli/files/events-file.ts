import type { Backend } from "../../model/backend.ts";
import { invalid } from "../../model/errors.ts";
import { checkImport } from "../../ops/import/check-import.ts";
import { writeImport } from "../../ops/import/import-events.ts";
import type { ReadingOptions } from "../../ops/import/reading-options.ts";
import type { Flags } from "../flags/flags.ts";
import { listPassedReadingFlags } from "../flags/reading-flags.ts";
import { openScratchBackend } from "../open-backend.ts";
import { showEventsRead } from "../output/events.ts";
import { printWarning } from "../output/print.ts";
import { clearProgress, showProgressUnlessPiped } from "../output/progress.ts";
import { toRereadableFile } from "./input-files.ts";

/** The heading of the reading options in a command's help. */
export const EVENTS_OPTIONS_HEADING = "Options for --events:";

export interface EventsFlags extends ReadingOptions {
  events?: string;
}

/**
 * Rejects the file-reading flags without `--events`, where `--stream` could be mistaken for a filter on the store's
 * events.
 */
export function assertReadingFlagsHaveFile(options: EventsFlags): void {
  const [flag] = listPassedReadingFlags(options)[0] ?? [];
  if (flag && options.events === undefined) throw invalid(`${flag} says how to read a file. Name one with --events.`);
}

/** Loads a file of events, in any format that `import` accepts, into an in-memory store. */
export async function openEventsFile(flags: Flags, path: string, options: ReadingOptions): Promise<Backend> {
  const checked = await checkImport([await toRereadableFile(path)], {
    ...options,
    onProgress: showEventsRead,
  });
  checked.warnings.forEach(printWarning);
  const backend = await openScratchBackend(flags);
  await writeImport(backend.streams, checked, {
    onProgress: (done) => showProgressUnlessPiped("Loading the events", done / checked.events),
  });
  clearProgress();
  return backend;
}
