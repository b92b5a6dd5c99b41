import type { Streams } from "../../../model/streams/streams.ts";
import { systemReason } from "../../../ops/file-errors.ts";
import type { CheckedImport } from "../../../ops/import/check-import.ts";
import { findWritten, type WrittenEvents } from "../../../ops/import/find-written.ts";
import { GeneratedIds } from "../../../ops/import/generated-ids.ts";
import { printNote, printWarning } from "../../output/print.ts";
import { ImportMarker, type MarkerLocation } from "./import-marker.ts";

export interface ImportStart {
  /** Undefined if no marker could be created. */
  marker?: ImportMarker;
  /** When an interrupted import is resumed, the events that it had already written. */
  written?: WrittenEvents;
}

interface BeginImportOptions {
  shouldResume: boolean;
  isServer: boolean;
}

/** Locks the marker of an interrupted import that can be resumed, or else creates a new marker. */
async function acquireMarker(
  streams: Streams,
  checked: CheckedImport,
  location: MarkerLocation,
  options: BeginImportOptions,
): Promise<ImportStart> {
  let isRunningElsewhere = false;
  for (const marker of ImportMarker.list(location)) {
    const hasSameAddress = marker.target === location.target;
    if (!(await marker.tryLock())) {
      isRunningElsewhere ||= hasSameAddress;
      continue;
    }
    const written = await findWritten(streams, checked.groups(), new GeneratedIds(marker.key), options);
    if (!written.isEmpty && options.shouldResume) {
      printNote("An import of the same input was interrupted. This one continues it; --no-resume would start over.");
      return { marker, written };
    }
    // A marker with a different address is kept if this target has none of its events, because it then belongs to
    // another server.
    if (hasSameAddress || !written.isEmpty) marker.remove();
    marker.unlock();
  }
  if (isRunningElsewhere && checked.hasEventsWithoutIds) {
    printWarning("Another process is importing the same input. Each of the two adds the events that have no id.");
  }
  return { marker: await ImportMarker.create(location) };
}

/**
 * Resumes an interrupted import of the same input if there is one and `shouldResume` is set. Otherwise starts a new
 * import.
 */
export async function beginImport(
  streams: Streams,
  checked: CheckedImport,
  location: MarkerLocation,
  options: BeginImportOptions,
): Promise<ImportStart> {
  try {
    return await acquireMarker(streams, checked, location, options);
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    // A marker is needed only for resuming, so the import continues without one. The user's home folder may be
    // read-only.
    if (checked.hasEventsWithoutIds) {
      const cause = `Cannot keep a marker in ${location.folder}: ${systemReason(error)}`;
      printWarning(`${cause}. If this import is interrupted, running it again adds the events that have no id twice.`);
    }
    return {};
  }
}
