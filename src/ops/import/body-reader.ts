import { isDeepStrictEqual } from "node:util";
import { invalid } from "../../model/errors.ts";
import { type JsonObject, tryParseJson } from "../../model/json.ts";
import { NO_BYTES } from "../../model/streams/events.ts";
import { bytesOf } from "../../model/text/text.ts";
import { type BodyPart, bodyFieldsOf, type EventFormat } from "./field-names.ts";
import { parseOptionalString, tryParseBase64 } from "./field-values.ts";
import { StringBodyDecoder } from "./string-bodies.ts";

/** An event as it appears in a file, before validation. */
export interface RawEvent {
  line: number;
  origin: EventFormat;
  /** The event's values, keyed by field name. */
  values: JsonObject;
  /** The JSON text of `data` and `metadata`, exactly as written. */
  texts: Partial<Record<BodyPart, string>>;
}

/**
 * Reads either the data or the metadata of one file's events. Each can be written in three forms, such as `data`,
 * `dataText` and `dataBase64`.
 */
export class BodyReader {
  private readonly textField: string;
  private readonly base64Field: string;
  private readonly decodedStrings: StringBodyDecoder;
  private readonly keptStrings: StringBodyDecoder;
  private isFirstPassDone = false;

  constructor(private readonly part: BodyPart) {
    [, this.textField, this.base64Field] = bodyFieldsOf(part);
    this.decodedStrings = new StringBodyDecoder(part);
    this.keptStrings = new StringBodyDecoder(part);
  }

  /** Returns the bytes of the data or metadata, or undefined if the event has none. */
  read(raw: RawEvent, isJson: boolean): Uint8Array | undefined {
    const { part, textField, base64Field } = this;
    const value = raw.values[part] ?? undefined;
    const text = parseOptionalString(raw.values[textField], textField);
    const base64 = parseOptionalString(raw.values[base64Field], base64Field);
    if (base64 !== undefined) {
      const conflictingField = value === undefined ? text !== undefined && textField : part;
      if (conflictingField) throw invalid(`It has both "${conflictingField}" and "${base64Field}". Keep one.`);
      const bytes = tryParseBase64(base64);
      if (!bytes) throw invalid(`"${base64Field}" is not base64.`);
      return bytes;
    }
    if (text === undefined) return this.readValue(raw, isJson);
    // An export writes both forms for JSON with line breaks. If they differ, one was edited and that edit could be
    // lost.
    if (value === undefined || isDeepStrictEqual(tryParseJson(text), value)) return bytesOf(text);
    throw invalid(`It has both "${part}" and "${textField}", and they differ. Keep one.`);
  }

  finishFirstPass(): string[] {
    this.isFirstPassDone = true;
    return [...this.decodedStrings.decodedWarnings(), ...this.keptStrings.keptWarnings()];
  }

  private readValue({ line, origin, values, texts }: RawEvent, isJson: boolean): Uint8Array | undefined {
    const json = texts[this.part];
    if (json === undefined) return undefined;
    // The value in an export is taken literally, even if it is `null` or a string that contains JSON.
    if (origin === "export") return bytesOf(json);
    const value = values[this.part];
    if (value === null && this.part === "metadata") return undefined;
    if (value === null && origin !== "plain" && !isJson) return NO_BYTES;
    if (typeof value !== "string") return bytesOf(json);
    if (origin === "feed") return bytesOf(value);
    if (!this.isFirstPassDone)
      (origin === "plain" ? this.keptStrings : this.decodedStrings).observe(value, line, isJson);
    return (origin === "plain" ? undefined : this.decodedStrings.decode(value, isJson)) ?? bytesOf(json);
  }
}
