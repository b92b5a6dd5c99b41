import type { Backend } from "../model/backend.ts";
import { checkImport, importEvents } from "../ops/import/import-events.ts";
import type { Flags } from "./flags.ts";
import { rereadableFile } from "./input-files.ts";
import { openScratchBackend } from "./open-backend.ts";
import { showEventsRead } from "./output/events.ts";
import { printWarning } from "./output/print.ts";
import { clearProgress, showProgressBesideOutput } from "./output/progress.ts";

/** A store in memory with the events of a file that `import` would take. */
export async function openEventsFile(flags: Flags, path: string): Promise<Backend> {
  const files = [await rereadableFile(path)];
  const { events, warnings } = await checkImport(files, { onProgress: showEventsRead });
  warnings.forEach(printWarning);
  const backend = await openScratchBackend(flags);
  await importEvents(backend.streams, files, {
    onProgress: (done) => showProgressBesideOutput("Loading the events", done / events),
  });
  clearProgress();
  return backend;
}
