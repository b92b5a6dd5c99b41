import { createScanner, type Node, type ParseError, parseTree } from "jsonc-parser";
import { EstuiError } from "../../model/errors.ts";
import { describeSyntaxError } from "../import/syntax-reason.ts";
import { type TextFile, withLineNumber } from "../import/text-file.ts";
import { type ExactJson, toExactJson } from "./value.ts";

/** The offsets of one top-level JSON value in a text. */
interface ValueRange {
  start: number;
  end: number;
  /** The line on which the value starts, counted from 1. */
  line: number;
}

/** This is far deeper than a state may be, and shallow enough for the recursive parser. */
const MAX_DEPTH = 500;

function* findTopLevelValues(file: TextFile, text: string): Generator<ValueRange> {
  const scanner = createScanner(text, true);
  let depth = 0;
  let opened = { start: 0, line: 1 };
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const start = scanner.getTokenOffset();
    const first = text[start];
    if (depth === 0 && first === ",") continue;
    if (depth === 0) opened = { start, line: scanner.getTokenStartLine() + 1 };
    if (first === "{" || first === "[") depth++;
    else if (depth > 0 && (first === "}" || first === "]")) depth--;
    if (depth > MAX_DEPTH)
      throw withLineNumber(file, opened.line, new EstuiError("invalid", "It is nested too deeply."));
    if (depth === 0) yield { ...opened, end: scanner.getPosition() };
  }
  if (depth > 0) yield { ...opened, end: text.length };
}

/**
 * Parses JSON values that follow one another or are the items of an array. They may span lines and contain comments.
 */
export function* parseJsonSequence(file: TextFile, text: string): Generator<{ value: ExactJson; line: number }> {
  for (const { start, end, line } of findTopLevelValues(file, text)) {
    const valueJson = text.slice(start, end);
    const errors: ParseError[] = [];
    const node = parseTree(valueJson, errors, { allowTrailingComma: true }) as Node;
    let [countedOffset, currentLine] = [0, line];
    const lineAt = (offset: number): number => {
      currentLine += valueJson.slice(countedOffset, offset).split(/\r\n?|\n/).length - 1;
      countedOffset = offset;
      return currentLine;
    };
    if (errors[0]) {
      const reason = describeSyntaxError(errors[0]);
      throw withLineNumber(
        file,
        lineAt(errors[0].offset),
        new EstuiError("invalid", `This is not valid JSON: ${reason}.`),
      );
    }
    for (const item of node.type === "array" ? (node.children ?? []) : [node]) {
      yield { value: toExactJson(item, valueJson), line: lineAt(item.offset) };
    }
  }
}
