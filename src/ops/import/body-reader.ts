import { isDeepStrictEqual } from "node:util";
import { invalid } from "../../model/errors.ts";
import { type JsonObject, tryParseJson } from "../../model/json.ts";
import { NO_BYTES } from "../../model/streams/events.ts";
import { bytesOf } from "../../model/text/text.ts";
import { type BodyPart, formsOf, type Origin } from "./field-names.ts";
import { optionalText, tryParseBase64 } from "./field-values.ts";
import { StringBodies } from "./string-bodies.ts";

/** An event as a file has it, before any check. */
export interface WrittenEvent {
  line: number;
  origin: Origin;
  /** By field. */
  values: JsonObject;
  /** The JSON text of `data` and `metadata`, exactly as written. */
  texts: Partial<Record<BodyPart, string>>;
}

/** Reads the data, or the metadata, of one file's events from whichever of its three forms they have. */
export class BodyReader {
  private readonly textField: string;
  private readonly base64Field: string;
  private readonly decoded: StringBodies;
  private readonly kept: StringBodies;
  private isSettled = false;

  constructor(private readonly part: BodyPart) {
    [, this.textField, this.base64Field] = formsOf(part);
    this.decoded = new StringBodies(part);
    this.kept = new StringBodies(part);
  }

  /** Undefined when the event has none. */
  read(written: WrittenEvent, isJson: boolean): Uint8Array | undefined {
    const { part, textField, base64Field } = this;
    const value = written.values[part] ?? undefined;
    const text = optionalText(written.values[textField], textField);
    const base64 = optionalText(written.values[base64Field], base64Field);
    if (base64 !== undefined) {
      const rival = value === undefined ? text !== undefined && textField : part;
      if (rival) throw invalid(`It has both "${rival}" and "${base64Field}". Keep one.`);
      const bytes = tryParseBase64(base64);
      if (!bytes) throw invalid(`"${base64Field}" is not base64.`);
      return bytes;
    }
    if (text === undefined) return this.readValue(written, isJson);
    // An export has both for JSON with line breaks. If they differ, one has been edited and the edit would be lost.
    if (value === undefined || isDeepStrictEqual(tryParseJson(text), value)) return bytesOf(text);
    throw invalid(`It has both "${part}" and "${textField}", and they differ. Keep one.`);
  }

  settle(): string[] {
    this.isSettled = true;
    return [...this.decoded.decodedWarnings(), ...this.kept.keptWarnings()];
  }

  private readValue({ line, origin, values, texts }: WrittenEvent, isJson: boolean): Uint8Array | undefined {
    const json = texts[this.part];
    if (json === undefined) return undefined;
    // An export means what it says, even when that is `null` or a string that holds JSON.
    if (origin === "export") return bytesOf(json);
    const value = values[this.part];
    if (value === null && this.part === "metadata") return undefined;
    if (value === null && origin !== "plain" && !isJson) return NO_BYTES;
    if (typeof value !== "string") return bytesOf(json);
    if (origin === "feed") return bytesOf(value);
    if (!this.isSettled) (origin === "plain" ? this.kept : this.decoded).observe(value, line, isJson);
    return (origin === "plain" ? undefined : this.decoded.decode(value, isJson)) ?? bytesOf(json);
  }
}
