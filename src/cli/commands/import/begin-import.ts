import type { Streams } from "../../../model/streams/streams.ts";
import { systemReason } from "../../../ops/file-errors.ts";
import type { CheckedImport } from "../../../ops/import/check-import.ts";
import { findWritten, type WrittenEvents } from "../../../ops/import/find-written.ts";
import { GeneratedIds } from "../../../ops/import/generated-ids.ts";
import { printNote, printWarning } from "../../output/print.ts";
import { ImportMarker, type MarkerPlace } from "./import-marker.ts";

export interface ImportStart {
  /** Undefined if none could be made. */
  marker?: ImportMarker;
  /** What the run that this one continues has written. */
  written?: WrittenEvents;
}

interface BeginOptions {
  resumes: boolean;
  isServer: boolean;
}

async function takeMarker(
  streams: Streams,
  checked: CheckedImport,
  place: MarkerPlace,
  options: BeginOptions,
): Promise<ImportStart> {
  let isRunningElsewhere = false;
  for (const marker of ImportMarker.list(place)) {
    const hasSameAddress = marker.target === place.target;
    if (!(await marker.tryLock())) {
      isRunningElsewhere ||= hasSameAddress;
      continue;
    }
    const written = await findWritten(streams, checked.groups(), new GeneratedIds(marker.key), options);
    if (!written.isEmpty && options.resumes) {
      printNote("An import of the same input was cut off. This one continues it; --no-resume would start anew.");
      return { marker, written };
    }
    // If this target has none of its events, a marker with another address belongs to another server.
    if (hasSameAddress || !written.isEmpty) marker.remove();
    marker.unlock();
  }
  if (isRunningElsewhere && checked.hasEventsWithoutIds) {
    printWarning("Another process is importing the same input. Each of the two adds the events that have no id.");
  }
  return { marker: await ImportMarker.create(place) };
}

/** Continues an import of the same input that was cut off, if there is one and `resumes`. Otherwise starts a new one. */
export async function beginImport(
  streams: Streams,
  checked: CheckedImport,
  place: MarkerPlace,
  options: BeginOptions,
): Promise<ImportStart> {
  try {
    return await takeMarker(streams, checked, place, options);
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    // The import itself needs no marker, so it goes ahead, as it must for a user whose home folder is read-only.
    if (checked.hasEventsWithoutIds) {
      const cause = `Cannot keep a marker in ${place.folder}: ${systemReason(error)}`;
      printWarning(`${cause}. If this import is cut off, running it again adds the events that have no id twice.`);
    }
    return {};
  }
}
