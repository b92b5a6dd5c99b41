import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, toPlainError } from "../../../model/errors.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { restoreSubscriptions } from "../../../ops/copy/subscriptions/restore.ts";
import { type CheckedImport, checkImport } from "../../../ops/import/check-import.ts";
import { GeneratedIds } from "../../../ops/import/generated-ids.ts";
import { writeImport } from "../../../ops/import/import-events.ts";
import type { ReadingOptions } from "../../../ops/import/reading-options.ts";
import type { TextFile } from "../../../ops/import/text-file.ts";
import { toRereadableFile } from "../../files/input-files.ts";
import { openExistingForWrite } from "../../first-write.ts";
import type { Flags } from "../../flags/flags.ts";
import { exitSignal, onExit } from "../../lifetime.ts";
import { openBackend } from "../../open-backend.ts";
import { printNote, printOutcome, printWarning } from "../../output/print.ts";
import { clearProgress, showProgress } from "../../output/progress.ts";
import { printSubscriptionDifferences } from "../../output/restored-subscriptions.ts";
import { beginImport, type ImportStart } from "./begin-import.ts";
import { findMarkerLocation } from "./marker-location.ts";

export interface ImportFlags extends ReadingOptions {
  force?: true;
  resume: boolean;
}

/** How long to wait after Ctrl-C for the write in flight, so that the reported count includes it. */
const LAST_WRITE_TIMEOUT_MS = 1_000;

/** Writes the events and returns how many were written. If it fails or is interrupted, it reports how far it got. */
async function writeWithProgress(
  streams: Streams,
  checked: CheckedImport,
  { marker, written: writtenBefore }: ImportStart,
  isServer: boolean,
): Promise<number> {
  const total = countOf(checked.events, "event");
  let writtenCount = 0;
  let hasReported = false;

  function describeInterruption(): string {
    hasReported = true;
    // A server may have committed an append whose response never arrived.
    const count = `${isServer ? "at least " : ""}${formatCount(writtenCount)} of ${total}`;
    const remedy =
      marker || !checked.hasEventsWithoutIds
        ? "Run the same command again to complete it; no event is added twice."
        : "Running it again would add the events that have no id twice.";
    return `The import stopped with ${count} written. ${remedy}`;
  }

  const writing = writeImport(streams, checked, {
    isServer,
    writtenBefore,
    ids: marker && new GeneratedIds(marker.key),
    signal: exitSignal,
    onProgress(events) {
      writtenCount = events;
      showProgress(`${formatCount(writtenCount)} of ${total}`, writtenCount / checked.events);
    },
  });
  onExit(async () => {
    if (hasReported) return;
    await Promise.race([Promise.allSettled([writing]), sleep(LAST_WRITE_TIMEOUT_MS)]);
    printNote(describeInterruption());
  });
  try {
    const written = await writing;
    hasReported = !exitSignal.aborted;
    return written;
  } catch (error) {
    if (exitSignal.aborted) throw error;
    const { code, message, details } = toPlainError(error);
    throw new EstuiError(code, `${message} ${describeInterruption()}`, details);
  }
}

function formatImportSummary(imported: number, groups: number, { events, repeats }: CheckedImport): string {
  const skippedParts = [
    ...(events > imported ? [`${formatCount(events - imported)} that the store already had`] : []),
    ...(repeats > 0 ? [countOf(repeats, "repeat")] : []),
  ];
  const skippedText = skippedParts.length === 0 ? "" : `, and skipped ${skippedParts.join(" and ")}`;
  const groupsText = groups === 0 ? "" : ` and ${countOf(groups, "group")}`;
  return `Imported ${countOf(imported, "event")}${groupsText}${skippedText}.`;
}

export async function runImport(flags: Flags, paths: string[], options: ImportFlags): Promise<void> {
  // A missing store is created only after the files are checked, so that an invalid file leaves nothing behind.
  const existing = await openExistingForWrite(flags);
  const isServer = flags.target().connection !== undefined;
  const files: TextFile[] = [];
  for (const path of paths) files.push(await toRereadableFile(path));
  const checked = await checkImport(files, {
    ...options,
    target: existing?.streams,
    isServer,
    onProgress: (writtenCount) => showProgress(`Checked ${countOf(writtenCount, "event")}`),
  });
  checked.warnings.forEach(printWarning);

  const backend = existing ?? (await openBackend(flags, "write-or-create"));
  const { streams } = backend;
  const location = await findMarkerLocation(flags.target(), files, options);
  const start = location
    ? await beginImport(streams, checked, location, { shouldResume: options.resume, isServer })
    : {};
  const imported = await writeWithProgress(streams, checked, start, isServer);
  if (exitSignal.aborted) return;
  const report = await restoreSubscriptions(backend, checked.subscriptions);
  if (exitSignal.aborted) return;
  // The marker is removed only on exit status 0. After any other exit, even during the last write, the user will run
  // the import again.
  process.once("exit", (status) => status === 0 && start.marker?.remove());
  clearProgress();
  printSubscriptionDifferences(report);
  const skipped = checked.events + checked.repeats + checked.stateEvents - imported;
  await printOutcome(flags, formatImportSummary(imported, report.restored.length, checked), {
    imported,
    skipped,
    ...(checked.subscriptions.length > 0 && {
      subscriptions: report.restored,
      leftOut: { subscriptions: report.omitted },
    }),
  });
}
