import { type ReadEvent, type RecordedEvent, recordOf, revisionText } from "./events.ts";
import { tryParseJson } from "./json.ts";
import { exactTextOf } from "./text.ts";

/** Text can stand in a line as it is when it is JSON with no line break in it and no space round it. */
function canSplice(text: string): boolean {
  return !/[\r\n]|^\s|\s$/.test(text) && tryParseJson(text) !== undefined;
}

function bytesMember(key: string, bytes: Uint8Array): string {
  const text = exactTextOf(bytes);
  if (text === undefined) return `"${key}Base64":"${Buffer.from(bytes).toString("base64")}"`;
  return canSplice(text) ? `"${key}":${text}` : `"${key}Text":${JSON.stringify(text)}`;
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
    `"id":"${event.id}"`,
    `"type":${JSON.stringify(event.type)}`,
    `"created":"${new Date(event.created).toISOString()}"`,
    bytesMember("data", event.data),
  ];
  if (event.metadata.length > 0) members.push(bytesMember("metadata", event.metadata));
  if (!event.isJson) members.push('"json":false');
  if (read.link) members.push(read.event ? `"link":{${addressMembers(read.link)}}` : '"deadLink":true');
  return `{${members.join(",")}}`;
}
