import jsTokens, { type Token } from "js-tokens";
import { type Line, type Span, span } from "./line.ts";
import type { Style } from "./theme.ts";

const JSON_TOKEN = /("(?:[^"\\]|\\.?)*"?)(\s*:)?|([{}[\],])|[^\s"{}[\],]+/g;

/**
 * Highlights a fragment of JSON, which may be cut off anywhere, and normalises the space between its tokens. The tokens
 * are slices of the text, so a number keeps every digit. Whatever would not fit in `cells` may be omitted.
 */
export function colourJson(text: string, cells = Number.POSITIVE_INFINITY): Line {
  const line: Span[] = [];
  let width = 0;
  const add = (piece: string, style?: Style): void => {
    const part = span(piece, style);
    line.push(part);
    width += part.width;
  };
  JSON_TOKEN.lastIndex = 0;
  for (let match = JSON_TOKEN.exec(text); match && width <= cells; match = JSON_TOKEN.exec(text)) {
    const [token, quoted, colon, punctuation] = [match[0], match[1], match[2], match[3]];
    if (quoted) add(quoted, colon ? "key" : "string");
    else if (punctuation) add(token === "," ? ", " : token);
    else add(token, /^[-\d]/.test(token) ? "number" : "keyword");
    if (colon) add(": ");
  }
  return line;
}

const KEYWORDS = new Set(
  `async await break case catch class const continue default delete do else false finally for function if in instanceof
  let new null of return switch this throw true try typeof undefined var void while yield`.split(/\s+/),
);

function styleOf(token: Token, next: Token | undefined): Style {
  if (token.type.endsWith("Comment")) return "muted";
  if (token.type === "NumericLiteral") return "number";
  if (/String|Template|Regular/.test(token.type)) return "string";
  if (token.type !== "IdentifierName") return "plain";
  if (KEYWORDS.has(token.value)) return "keyword";
  return next?.value === "(" ? "key" : "plain";
}

/** A longer source is not highlighted. It is probably a generated bundle, and highlighting would delay key handling. */
const MAX_COLOURED_LENGTH = 200_000;
const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;

export function colourJavaScript(source: string): Line[] {
  const text = source.trimEnd().replaceAll("\t", "  ");
  if (text.length > MAX_COLOURED_LENGTH) return text.split(LINE_BREAK).map((line) => [span(line.slice(0, 2_000))]);
  const tokens = Array.from(jsTokens(text));
  const lines: Span[][] = [[]];
  tokens.forEach((token, index) => {
    token.value.split(LINE_BREAK).forEach((piece, pieceIndex) => {
      if (pieceIndex > 0) lines.push([]);
      if (piece !== "") lines.at(-1)?.push(span(piece, styleOf(token, tokens[index + 1])));
    });
  });
  return lines;
}
