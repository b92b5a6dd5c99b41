import { EstuiError, hasCode } from "../../model/errors.ts";
import { type StreamInfo, type Streams, UNNAMED_OWNER } from "../../model/streams/streams.ts";

/** Returns a stream's info, or why there is none. `deleted` means tombstoned; a soft-deleted stream is `missing`. */
export async function findStream(streams: Streams, stream: string): Promise<StreamInfo | "missing" | "deleted"> {
  try {
    return await streams.info(stream);
  } catch (error) {
    if (hasCode(error, "stream-not-found")) return "missing";
    if (hasCode(error, "stream-deleted")) return "deleted";
    throw error;
  }
}

/** Returns the projection that writes a stream, if the stream exists and has one. */
export async function ownerOf(streams: Streams, stream: string): Promise<string | undefined> {
  const found = await findStream(streams, stream);
  return typeof found === "string" ? undefined : found.owner;
}

/**
 * Returns whether a stream's owner is known by name. An unnamed owner may have been deleted, so an export or copy must
 * not omit its stream on the assumption that the projection will emit it again.
 */
export function isNamedOwner(owner: string | undefined): boolean {
  return owner !== undefined && owner !== UNNAMED_OWNER;
}

/** Names a stream's owner at the start of a sentence. */
export function describeOwner(owner: string, quote = ""): string {
  return owner === UNNAMED_OWNER ? "A projection" : `The projection ${quote}${owner}${quote}`;
}

/** Rejects a manual write to a stream that a projection owns. */
export function assertNotOwned({ stream, owner }: Pick<StreamInfo, "stream" | "owner">): void {
  if (owner === undefined) return;
  throw new EstuiError(
    "refused",
    `${describeOwner(owner, '"')} writes "${stream}", and a manual change can fault it. Add --force to go ahead.`,
  );
}
