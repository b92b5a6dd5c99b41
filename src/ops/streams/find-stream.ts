import { EstuiError, hasCode } from "../../model/errors.ts";
import { type StreamInfo, type Streams, UNNAMED_OWNER } from "../../model/streams/streams.ts";

/** What is known of a stream, or why nothing is. `deleted` is for good; a soft delete leaves it `missing`. */
export async function findStream(streams: Streams, stream: string): Promise<StreamInfo | "missing" | "deleted"> {
  try {
    return await streams.info(stream);
  } catch (error) {
    if (hasCode(error, "stream-not-found")) return "missing";
    if (hasCode(error, "stream-deleted")) return "deleted";
    throw error;
  }
}

export async function ownerOf(streams: Streams, stream: string): Promise<string | undefined> {
  const found = await findStream(streams, stream);
  return typeof found === "string" ? undefined : found.owner;
}

/** An owner that cannot be named may have been deleted, so its stream must not be left out as something it will rewrite. */
export function isNamedOwner(owner: string | undefined): boolean {
  return owner !== undefined && owner !== UNNAMED_OWNER;
}

/** How a sentence names a stream's owner. */
export function ownerSubject(owner: string, quote = ""): string {
  return owner === UNNAMED_OWNER ? "A projection" : `The projection ${quote}${owner}${quote}`;
}

export function refuseOwned({ stream, owner }: Pick<StreamInfo, "stream" | "owner">): void {
  if (owner === undefined) return;
  throw new EstuiError(
    "refused",
    `${ownerSubject(owner, '"')} writes "${stream}", and a change by hand can fault it. Add --force to go ahead.`,
  );
}
