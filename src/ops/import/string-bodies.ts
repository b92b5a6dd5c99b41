import { tryParseJson } from "../../model/json.ts";
import { bytesOf, tryDecodeUtf8 } from "../../model/text/text.ts";
import { tryParseBase64 } from "./field-values.ts";

/**
 * Returns whether a text is a JSON object or array. A scalar such as `5` is as likely to be meant as a plain string.
 */
export function isJsonContainer(text: string): boolean {
  return /^\s*[[{]/.test(text) && tryParseJson(text) !== undefined;
}

export function isBase64OfJson(text: string): boolean {
  const bytes = tryParseBase64(text);
  return bytes !== undefined && isJsonContainer(tryDecodeUtf8(bytes) ?? "");
}

/**
 * Decodes the string values that one file has under `data`, or under `metadata`. Other programs write a body as a
 * string of JSON text or of base64. Only all the strings together show which it is, or that they are plain strings.
 */
export class StringBodyDecoder {
  private hasJsonText = false;
  private hasBase64OfJson = false;
  private firstLineNotBase64?: number;
  private firstLineNotJson?: number;

  constructor(private readonly part: string) {}

  get encoding(): "text" | "base64" | undefined {
    if (this.hasJsonText) return "text";
    return this.hasBase64OfJson && this.firstLineNotBase64 === undefined ? "base64" : undefined;
  }

  observe(text: string, line: number, isJson: boolean): void {
    if (text === "") return;
    this.hasJsonText ||= isJsonContainer(text);
    if (isJson && this.firstLineNotJson === undefined && tryParseJson(text) === undefined) this.firstLineNotJson = line;
    if (this.hasJsonText) return;
    this.hasBase64OfJson ||= isBase64OfJson(text);
    if (this.firstLineNotBase64 === undefined && !tryParseBase64(text)) this.firstLineNotBase64 = line;
  }

  /** Returns the body that a string encodes, or undefined if the body is the JSON string itself. */
  decode(text: string, isJson: boolean): Uint8Array | undefined {
    if (this.encoding === "base64") return tryParseBase64(text);
    return this.encoding === "text" || text === "" || !isJson ? bytesOf(text) : undefined;
  }

  /** Returns the warnings for strings that were passed to `decode`. */
  decodedWarnings(): string[] {
    const { part, encoding, firstLineNotJson, firstLineNotBase64 } = this;
    if (encoding === "base64") return [`The strings under "${part}" are base64, and are decoded.`];
    if (encoding === "text") {
      const exception = firstLineNotJson === undefined ? "" : ` That of line ${firstLineNotJson} is not valid JSON.`;
      return [`The strings under "${part}" hold JSON text, and are stored without their quotes.${exception}`];
    }
    if (!this.hasBase64OfJson) return [];
    return [`Some strings under "${part}" are base64, but not that of line ${firstLineNotBase64}, so none is decoded.`];
  }

  /** Returns the warnings for strings that were stored unchanged. */
  keptWarnings(): string[] {
    if (!this.hasJsonText && !this.hasBase64OfJson) return [];
    const [encoding, key] = this.hasJsonText ? ["JSON text", `${this.part}Text`] : ["base64", `${this.part}Base64`];
    return [`Strings under "${this.part}" hold ${encoding}, and stay strings. To decode them, name the key "${key}".`];
  }
}
