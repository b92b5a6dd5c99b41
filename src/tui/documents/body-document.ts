import { tryParseJson } from "../../model/json.ts";
import { exactTextOf } from "../../model/text/text.ts";
import { gap, span } from "../text/line.ts";
import type { Document } from "./document.ts";
import { JsonDocument } from "./json-document.ts";
import { outlineOf } from "./json-outline.ts";

/** A longer text counts as JSON when its brackets close, because parsing it would hold up the keys. */
const MOST_PARSED = 500_000;
const BYTES_A_LINE = 8;

export function jsonDocument(text: string): JsonDocument | undefined {
  const outline = text.length > MOST_PARSED || tryParseJson(text) !== undefined ? outlineOf(text) : undefined;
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
    length: Math.ceil(bytes.length / BYTES_A_LINE),
    line(index) {
      const row = Array.from(bytes.subarray(index * BYTES_A_LINE, (index + 1) * BYTES_A_LINE));
      const pairs = row.map((byte) => hex(byte, 2)).join(" ");
      const offset = span(hex(index * BYTES_A_LINE, 6), "muted");
      return [offset, gap(2), span(pairs.padEnd(3 * BYTES_A_LINE), "number"), gap(1), span(row.map(letter).join(""))];
    },
  };
}

export interface Body {
  format: "JSON" | "text" | "binary";
  document: Document;
}

/** Bytes shown as what they turn out to be, whatever the event says they are. */
export function bodyOf(bytes: Uint8Array): Body {
  const text = exactTextOf(bytes);
  if (text === undefined || text.includes("\0")) return { format: "binary", document: hexDocument(bytes) };
  const json = jsonDocument(text);
  return json ? { format: "JSON", document: json } : { format: "text", document: textDocument(text) };
}
