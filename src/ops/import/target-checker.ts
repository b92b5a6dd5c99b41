import type { ImportedEvent, Streams } from "../../model/backend.ts";
import { EstuiError } from "../../model/errors.ts";
import { TOMBSTONE_TYPE } from "../../model/events.ts";
import { isIndexStream, subjectOf } from "../../model/stream-names.ts";
import { findStream, refuseOwned } from "../find-stream.ts";
import { truncationChecker } from "./truncation-checker.ts";

const MOST_REMEMBERED = 50_000;

export interface TargetOptions {
  /** The store that will be written, when it exists already. */
  target?: Streams;
  /** Allow streams that a projection owns. */
  force?: boolean;
  /** The target is a server, which starts every stream at revision 0. */
  renumbers?: boolean;
}

/** Finds, before the first write, the events of an import that the store would refuse part of the way through. */
export function targetChecker({ target, force, renumbers }: TargetOptions): (event: ImportedEvent) => Promise<void> {
  const writable = new Set<string>();
  const deletedByImport = new Set<string>();
  const checkTruncation = target && renumbers ? truncationChecker(target) : undefined;

  return async (event) => {
    await checkTruncation?.(event);
    const stream = subjectOf(event.stream);
    if (isIndexStream(event.stream)) {
      throw new EstuiError("invalid", `The store makes "${stream}" itself. Export the streams that it links to.`);
    }
    if (deletedByImport.has(stream)) {
      throw new EstuiError("invalid", `An earlier line deletes "${stream}" for good, so nothing can follow in it.`);
    }
    if (event.type === TOMBSTONE_TYPE) deletedByImport.add(stream);
    if (!target || writable.has(stream)) return;

    const found = await findStream(target, stream);
    if (found === "deleted") {
      // This cannot write: the store either has the event already, or refuses it.
      await target.import([event]);
      return;
    }
    if (found !== "missing" && !force) refuseOwned(found);
    if (writable.size >= MOST_REMEMBERED) writable.clear();
    writable.add(stream);
  };
}
