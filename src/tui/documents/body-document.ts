import { tryParseJson } from "../../model/json.ts";
import { tryDecodeUtf8 } from "../../model/text/text.ts";
import { gap, span } from "../text/line.ts";
import type { Document } from "./document.ts";
import { JsonDocument } from "./json-document.ts";
import { outlineOf } from "./json-outline.ts";

/** A longer text counts as JSON if its brackets balance, because parsing it would delay the handling of keys. */
const MAX_PARSED_LENGTH = 500_000;
const BYTES_PER_LINE = 8;

/** Returns undefined if the text is not a single JSON value. */
export function jsonDocument(text: string): JsonDocument | undefined {
  const outline = text.length > MAX_PARSED_LENGTH || tryParseJson(text) !== undefined ? outlineOf(text) : undefined;
  const isOneValue = outline && (outline.ends[0] ?? 0) === outline.count - 1 && /^\s*[-\d"tfn[{]/.test(text);
  return isOneValue ? new JsonDocument(text, outline) : undefined;
}

export function textDocument(text: string): Document {
  const lines = text.split(/\r?\n/);
  return { length: lines.length, line: (index, cells) => [span(lines[index]?.slice(0, 2 * cells) ?? "")] };
}

function hexDocument(bytes: Uint8Array): Document {
  const hex = (value: number, digits: number) => value.toString(16).padStart(digits, "0");
  const letter = (byte: number) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "·");
  return {
    length: Math.ceil(bytes.length / BYTES_PER_LINE),
    line(index) {
      const row = Array.from(bytes.subarray(index * BYTES_PER_LINE, (index + 1) * BYTES_PER_LINE));
      const pairs = row.map((byte) => hex(byte, 2)).join(" ");
      const offset = span(hex(index * BYTES_PER_LINE, 6), "muted");
      return [offset, gap(2), span(pairs.padEnd(3 * BYTES_PER_LINE), "number"), gap(1), span(row.map(letter).join(""))];
    },
  };
}

export interface BodyDocument {
  format: "JSON" | "text" | "binary";
  document: Document;
}

/** Builds a JSON, text or hex document from the bytes' actual content, whatever content type the event declares. */
export function toBodyDocument(bytes: Uint8Array): BodyDocument {
  const text = tryDecodeUtf8(bytes);
  if (text === undefined || text.includes("\0")) return { format: "binary", document: hexDocument(bytes) };
  const json = jsonDocument(text);
  return json ? { format: "JSON", document: json } : { format: "text", document: textDocument(text) };
}
