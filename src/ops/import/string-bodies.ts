import { tryParseJson } from "../../model/json.ts";
import { bytesOf, exactTextOf } from "../../model/text/text.ts";
import { tryParseBase64 } from "./field-values.ts";

/** An object or array. Any shorter JSON, such as `5`, is as likely to be meant as a string. */
export function isJsonContainer(text: string): boolean {
  return /^\s*[[{]/.test(text) && tryParseJson(text) !== undefined;
}

export function isBase64OfJson(text: string): boolean {
  const bytes = tryParseBase64(text);
  return bytes !== undefined && isJsonContainer(exactTextOf(bytes) ?? "");
}

/**
 * The strings that one file has under `data`, or under `metadata`. Other programs write a body as a string that holds
 * its text or its base64, and only all of the strings together tell which, or whether they are simply strings.
 */
export class StringBodies {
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

  /** The body that a string stands for, or undefined when the body is that JSON string itself. */
  decode(text: string, isJson: boolean): Uint8Array | undefined {
    if (this.encoding === "base64") return tryParseBase64(text);
    return this.encoding === "text" || text === "" || !isJson ? bytesOf(text) : undefined;
  }

  /** For strings that went through `decode`. */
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

  /** For strings that were stored as they are. */
  keptWarnings(): string[] {
    if (!this.hasJsonText && !this.hasBase64OfJson) return [];
    const [encoding, key] = this.hasJsonText ? ["JSON text", `${this.part}Text`] : ["base64", `${this.part}Base64`];
    return [`Strings under "${this.part}" hold ${encoding}, and stay strings. To decode them, name the key "${key}".`];
  }
}
