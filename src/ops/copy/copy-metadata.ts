import { isJsonObject, tryParseJson } from "../../model/json.ts";
import { retentionOf } from "../../model/streams/stream-metadata.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { memberTexts } from "../import/member-texts.ts";
import { idAt } from "./same-event.ts";
import type { PendingMetadata } from "./stream-plan.ts";

/** The other members keep their text. Zero takes `$tb` out. */
function withTruncation(metadata: string, truncateBefore: number): string {
  if (retentionOf(metadata).truncateBefore === truncateBefore || !isJsonObject(tryParseJson(metadata))) return metadata;
  const members = memberTexts(metadata);
  if (truncateBefore === 0) members.delete("$tb");
  else members.set("$tb", String(truncateBefore));
  return `{${[...members].map(([key, text]) => `${JSON.stringify(key)}:${text}`).join(",")}}`;
}

/**
 * `$tb` names a revision, so it is copied only where `first`, the first event that the source shows, has the same
 * revision in the target. Elsewhere it would hide other events, and has nothing to do: hidden ones are not copied.
 * Gives whether anything was written.
 */
export async function copyMetadata(
  target: Streams,
  stream: string,
  { json: metadata, first }: PendingMetadata,
): Promise<boolean> {
  const present = await target.metadata(stream);
  const hasTruncation = retentionOf(metadata).truncateBefore > 0;
  const fits = hasTruncation && first !== undefined && (await idAt(target, { ...first, stream })) === first.id;
  const wanted = fits ? metadata : withTruncation(metadata, retentionOf(present ?? "").truncateBefore);
  if (wanted === (present ?? "{}")) return false;
  await target.setMetadata(stream, wanted);
  return true;
}
