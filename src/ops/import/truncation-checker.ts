import { EstuiError } from "../../model/errors.ts";
import { retentionOf } from "../../model/streams/stream-metadata.ts";
import { describedStreamOf, isMetadataStream } from "../../model/streams/stream-names.ts";
import type { ImportedEvent, Streams } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import { findStream } from "../streams/find-stream.ts";

/**
 * Creates a check for imports into a server. It returns an error for a new stream that starts above revision 0 and has
 * a `$tb`, because the server would renumber the stream from 0 and `$tb` would then hide the wrong events.
 */
export function createTruncationChecker(target: Streams): (event: ImportedEvent) => Promise<EstuiError | undefined> {
  const truncated = new Set<string>();
  const isRenumbered = new Map<string, boolean>();

  return async ({ stream: name, revision = 0, data }) => {
    const stream = describedStreamOf(name);
    if (isMetadataStream(name)) {
      if (retentionOf(textOf(data)).truncateBefore > 0) truncated.add(stream);
    } else if (!isRenumbered.has(stream)) {
      isRenumbered.set(stream, revision > 0 && (await findStream(target, stream)) === "missing");
    }
    if (!truncated.has(stream) || !isRenumbered.get(stream)) return undefined;
    return new EstuiError(
      "invalid",
      `A server would number "${stream}" from 0, and its $tb would hide the wrong events. Use estui copy.`,
    );
  };
}
