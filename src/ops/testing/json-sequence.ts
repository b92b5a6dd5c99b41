import { createScanner, type Node, type ParseError, parseTree } from "jsonc-parser";
import { EstuiError } from "../../model/errors.ts";
import { syntaxReason } from "../import/syntax-reason.ts";
import { atLine, type TextFile } from "../import/text-file.ts";
import { type Value, valueOfNode } from "./value.ts";

interface Piece {
  start: number;
  end: number;
  /** From 1. */
  line: number;
}

/** Far more than a state may have, and little enough for the parser's recursion. */
const DEEPEST = 500;

function* piecesOf(file: TextFile, text: string): Generator<Piece> {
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
    if (depth > DEEPEST) throw atLine(file, opened.line, new EstuiError("invalid", "It is nested too deeply."));
    if (depth === 0) yield { ...opened, end: scanner.getPosition() };
  }
  if (depth > 0) yield { ...opened, end: text.length };
}

/** JSON values one after another, or in one array, as people write them: over several lines and with comments. */
export function* jsonSequence(file: TextFile, text: string): Generator<{ value: Value; line: number }> {
  for (const { start, end, line } of piecesOf(file, text)) {
    const piece = text.slice(start, end);
    const errors: ParseError[] = [];
    const node = parseTree(piece, errors, { allowTrailingComma: true }) as Node;
    let [counted, reached] = [0, line];
    const lineAt = (offset: number): number => {
      reached += piece.slice(counted, offset).split(/\r\n?|\n/).length - 1;
      counted = offset;
      return reached;
    };
    if (errors[0]) {
      const reason = syntaxReason(errors[0]);
      throw atLine(file, lineAt(errors[0].offset), new EstuiError("invalid", `This is not valid JSON: ${reason}.`));
    }
    for (const item of node.type === "array" ? (node.children ?? []) : [node]) {
      yield { value: valueOfNode(item, piece), line: lineAt(item.offset) };
    }
  }
}
