import { tryParseJson, withoutLineBreaks } from "../json.ts";
import { exactTextOf } from "../text/text.ts";
import { type ReadEvent, type RecordedEvent, recordOf, revisionText } from "./events.ts";

/** JSON that has to be changed to fit on the line is given twice: as a value for readers, and as its exact text. */
function bytesMembers(key: string, bytes: Uint8Array): string {
  const text = exactTextOf(bytes);
  if (text === undefined) return `"${key}Base64":"${Buffer.from(bytes).toString("base64")}"`;
  const line = tryParseJson(text) === undefined ? undefined : withoutLineBreaks(text);
  if (line === text) return `"${key}":${text}`;
  const textMember = `"${key}Text":${JSON.stringify(text)}`;
  return line === undefined ? textMember : `"${key}":${line},${textMember}`;
}

function addressMembers({ stream, revision }: RecordedEvent): string {
  return `"stream":${JSON.stringify(stream)},"revision":${revisionText(revision)}`;
}

/** An event as one line of JSON from which its exact bytes can be had again. A dead link is shown as the link. */
export function eventJson(read: ReadEvent): string {
  const event = read.event ?? recordOf(read);
  const members = [
    addressMembers(event),
    `"position":"${event.position}"`,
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
