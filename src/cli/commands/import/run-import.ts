import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, toPlainError } from "../../../model/errors.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { type CheckedImport, checkImport } from "../../../ops/import/check-import.ts";
import { GeneratedIds } from "../../../ops/import/generated-ids.ts";
import { writeImport } from "../../../ops/import/import-events.ts";
import type { ReadingOptions } from "../../../ops/import/reading-options.ts";
import type { TextFile } from "../../../ops/import/text-file.ts";
import { rereadableFile } from "../../files/input-files.ts";
import { existingStore } from "../../first-write.ts";
import type { Flags } from "../../flags/flags.ts";
import { ending, onExit } from "../../lifetime.ts";
import { openBackend } from "../../open-backend.ts";
import { printNote, printOutcome, printWarning } from "../../output/print.ts";
import { clearProgress, showProgress } from "../../output/progress.ts";
import { beginImport, type ImportStart } from "./begin-import.ts";
import { markerPlace } from "./marker-place.ts";

export interface ImportFlags extends ReadingOptions {
  force?: true;
  resume: boolean;
}

/** After Ctrl-C, how long to wait for the answer to a write, so that the count includes it. */
const LAST_WRITE_TIMEOUT_MS = 1_000;

/** Writes the events, and says how far it came if it fails or is interrupted. Gives the number written. */
async function writeOrReport(
  streams: Streams,
  checked: CheckedImport,
  { marker, written: writtenBefore }: ImportStart,
  isServer: boolean,
): Promise<number> {
  const total = countOf(checked.events, "event");
  let done = 0;
  let hasReported = false;

  function report(): string {
    hasReported = true;
    // A server may have taken an append whose answer never came.
    const count = `${isServer ? "at least " : ""}${formatCount(done)} of ${total}`;
    const wayOut =
      marker || !checked.hasEventsWithoutIds
        ? "Run the same command again to complete it; no event is added twice."
        : "Running it again would add the events that have no id twice.";
    return `The import stopped with ${count} written. ${wayOut}`;
  }

  const writing = writeImport(streams, checked, {
    isServer,
    writtenBefore,
    ids: marker && new GeneratedIds(marker.key),
    signal: ending,
    onProgress(events) {
      done = events;
      showProgress(`${formatCount(done)} of ${total}`, done / checked.events);
    },
  });
  onExit(async () => {
    if (hasReported) return;
    await Promise.race([Promise.allSettled([writing]), sleep(LAST_WRITE_TIMEOUT_MS)]);
    printNote(report());
  });
  try {
    const written = await writing;
    hasReported = !ending.aborted;
    return written;
  } catch (error) {
    if (ending.aborted) throw error;
    const { code, message, details } = toPlainError(error);
    throw new EstuiError(code, `${message} ${report()}`, details);
  }
}

function outcomeText(imported: number, { events, repeats }: CheckedImport): string {
  const passedOver = [
    ...(events > imported ? [`${formatCount(events - imported)} that the store already had`] : []),
    ...(repeats > 0 ? [countOf(repeats, "repeat")] : []),
  ];
  const rest = passedOver.length === 0 ? "" : `, and passed over ${passedOver.join(" and ")}`;
  return `Imported ${countOf(imported, "event")}${rest}.`;
}

export async function runImport(flags: Flags, paths: string[], options: ImportFlags): Promise<void> {
  // A missing store is made only after the check, so that a bad file leaves nothing behind.
  const existing = await existingStore(flags);
  const isServer = flags.target().connection !== undefined;
  const files: TextFile[] = [];
  for (const path of paths) files.push(await rereadableFile(path));
  const checked = await checkImport(files, {
    ...options,
    target: existing?.streams,
    isServer,
    onProgress: (done) => showProgress(`Checked ${countOf(done, "event")}`),
  });
  checked.warnings.forEach(printWarning);

  const { streams } = existing ?? (await openBackend(flags, "add"));
  const place = await markerPlace(flags.target(), files, options);
  const start = place ? await beginImport(streams, checked, place, { resumes: options.resume, isServer }) : {};
  const imported = await writeOrReport(streams, checked, start, isServer);
  if (ending.aborted) return;
  // Only success ends an import. After any other exit, even one during the last write, the caller will run it again.
  process.once("exit", (status) => status === 0 && start.marker?.remove());
  clearProgress();
  const skipped = checked.events + checked.repeats - imported;
  await printOutcome(flags, outcomeText(imported, checked), { imported, skipped });
}
