import { tryParseJson, withoutLineBreaks } from "../json.ts";
import { tryDecodeUtf8 } from "../text/text.ts";
import { hasPosition, type ReadEvent, type RecordedEvent, recordOf, revisionText } from "./events.ts";

/**
 * Formats bytes as JSON members: `key` for JSON, `keyText` for other text and `keyBase64` for binary data. JSON that
 * must be changed to fit on one line is written twice, as a value under `key` and exactly under `keyText`.
 */
function bytesMembers(key: string, bytes: Uint8Array): string {
  const text = tryDecodeUtf8(bytes);
  if (text === undefined) return `"${key}Base64":"${Buffer.from(bytes).toString("base64")}"`;
  const line = tryParseJson(text) === undefined ? undefined : withoutLineBreaks(text);
  if (line === text) return `"${key}":${text}`;
  const textMember = `"${key}Text":${JSON.stringify(text)}`;
  return line === undefined ? textMember : `"${key}":${line},${textMember}`;
}

function addressMembers({ stream, revision }: RecordedEvent): string {
  return `"stream":${JSON.stringify(stream)},"revision":${revisionText(revision)}`;
}

/**
 * Formats an event as one line of JSON from which its exact bytes can be recovered. For a link whose target is gone, it
 * formats the link itself.
 */
export function eventJson(read: ReadEvent): string {
  const event = read.event ?? recordOf(read);
  const members = [
    addressMembers(event),
    hasPosition(event) ? `"position":"${event.position}"` : '"position":null',
    `"id":${JSON.stringify(event.id)}`,
    `"type":${JSON.stringify(event.type)}`,
    `"created":"${new Date(event.created).toISOString()}"`,
    bytesMembers("data", event.data),
  ];
  if (event.metadata.length > 0) members.push(bytesMembers("metadata", event.metadata));
  if (!event.isJson) members.push('"json":false');
  if (read.link) members.push(read.event ? `"link":{${addressMembers(read.link)}}` : '"deadLink":true');
  return `{${members.join(",")}}`;
}
