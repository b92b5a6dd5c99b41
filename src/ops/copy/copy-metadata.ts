import { isJsonObject, tryParseJson } from "../../model/json.ts";
import { retentionOf } from "../../model/streams/stream-metadata.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { memberTexts } from "../import/member-texts.ts";
import { findEventId } from "./same-event.ts";
import type { PendingMetadata } from "./stream-plan.ts";

/**
 * Sets `$tb` in a metadata text, or removes it if `truncateBefore` is zero. The other members keep their exact text.
 */
function withTruncateBefore(metadata: string, truncateBefore: number): string {
  if (retentionOf(metadata).truncateBefore === truncateBefore || !isJsonObject(tryParseJson(metadata))) return metadata;
  const members = memberTexts(metadata);
  if (truncateBefore === 0) members.delete("$tb");
  else members.set("$tb", String(truncateBefore));
  return `{${[...members].map(([key, text]) => `${JSON.stringify(key)}:${text}`).join(",")}}`;
}

/**
 * Copies a stream's metadata, and returns whether anything was written. `$tb` is a revision, so it is copied only if
 * the source's first visible event has the same revision in the target. Otherwise it would hide the wrong events, and
 * it is not needed, because truncated events are not copied.
 */
export async function copyMetadata(
  target: Streams,
  stream: string,
  { json: metadata, first }: PendingMetadata,
): Promise<boolean> {
  const existing = await target.metadata(stream);
  const hasTruncation = retentionOf(metadata).truncateBefore > 0;
  const revisionsMatch =
    hasTruncation && first !== undefined && (await findEventId(target, { ...first, stream })) === first.id;
  const desired = revisionsMatch ? metadata : withTruncateBefore(metadata, retentionOf(existing ?? "").truncateBefore);
  if (desired === (existing ?? "{}")) return false;
  await target.setMetadata(stream, desired);
  return true;
}
