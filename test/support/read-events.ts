import type { ImportedEvent } from "../../src/model/streams/streams.ts";
import { textOf } from "../../src/model/text/text.ts";
import { type CheckOptions, checkImport } from "../../src/ops/import/check-import.ts";
import type { TextFile } from "../../src/ops/import/text-file.ts";

/** Creates an in-memory import file that is read in chunks of `chunkSize` bytes. */
export function fileOf(content: string | Uint8Array, name = "f", chunkSize = 64 * 1024): TextFile {
  const bytes = Buffer.from(content);
  async function* open(): AsyncGenerator<Uint8Array> {
    for (let start = 0; start < bytes.length; start += chunkSize) yield bytes.subarray(start, start + chunkSize);
  }
  return { name, open };
}

/** Returns the events that importing the input would write, and the warnings that it would report. */
export async function readEvents(input: string | Uint8Array | TextFile[], options: CheckOptions = {}) {
  const { groups, warnings, repeats } = await checkImport(Array.isArray(input) ? input : [fileOf(input)], options);
  const events: ImportedEvent[] = [];
  for await (const group of groups()) for (const { event } of group) events.push(event);
  const bodies = events.map(({ data }) => textOf(data));
  return { events, bodies, types: events.map(({ type }) => type), warnings, repeats };
}

export const ndjson = (objects: object[]): string => objects.map((object) => `${JSON.stringify(object)}\n`).join("");
