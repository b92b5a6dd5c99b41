import { align } from "../../ops/line-diff.ts";
import { gap, type Line } from "../text/line.ts";
import { colourJson } from "../text/syntax.ts";
import { outlineOf } from "./json-outline.ts";
import { type DiffRow, diffRowLines } from "./line-diff.ts";

/** An array item, or an object member with its key. It is kept as text, because parsing would round large numbers. */
interface JsonMember {
  text: string;
  /** For a non-empty object or array, the text up to and including the opening bracket. */
  opening?: string;
  members(): JsonMember[];
}

const MAX_ROW_LENGTH = 400;
/** At this depth a changed value is shown as replaced whole, which also bounds the recursion. */
const MAX_DEPTH = 24;
const KEY_PATTERN = /^"(?:[^"\\]|\\.)*"/;

function rootOf(json: string): JsonMember {
  const outline = outlineOf(json);
  if (!outline) return { text: json, members: () => [] };
  const { starts, ends } = outline;
  const textOf = (first: number, last: number) => json.slice(starts[first], starts[last + 1]).trim();
  const memberAt = (line: number): JsonMember => {
    const end = ends[line] || line;
    const text = textOf(line, end);
    return {
      text: text.endsWith(",") ? text.slice(0, -1) : text,
      opening: end > line ? textOf(line, line) : undefined,
      members() {
        const members: JsonMember[] = [];
        for (let child = line + 1; child < end; child = (ends[child] || child) + 1) members.push(memberAt(child));
        return members;
      },
    };
  };
  return memberAt(0);
}

type MemberPair = [old?: JsonMember, next?: JsonMember];

function pairByKey(old: JsonMember[], next: JsonMember[]): MemberPair[] {
  const keyOf = ({ text }: JsonMember) => KEY_PATTERN.exec(text)?.[0];
  const unmatched = new Map(old.map((member) => [keyOf(member), member]));
  const kept = next.map((member): MemberPair => [unmatched.get(keyOf(member)), member]);
  for (const member of next) unmatched.delete(keyOf(member));
  return [...Array.from(unmatched.values(), (member): MemberPair => [member, undefined]), ...kept];
}

/** Arrays of equal length were probably changed in place, so they are paired by index. Others are aligned by a diff. */
function pairItems(old: JsonMember[], next: JsonMember[]): MemberPair[] {
  const textsOf = (members: JsonMember[]) => members.map(({ text }) => text);
  if (old.length === next.length) return old.map((member, index) => [member, next[index]]);
  return align(textsOf(old), textsOf(next)).map(([i = -1, j = -1]) => [old[i], next[j]]);
}

function* rowsOf([old, next]: MemberPair, depth: number): Generator<DiffRow> {
  const row = (sign: DiffRow["sign"], text: string): DiffRow => ({
    sign,
    get line() {
      return [gap(2 * depth), ...colourJson(text.length > MAX_ROW_LENGTH ? `${text.slice(0, MAX_ROW_LENGTH)}…` : text)];
    },
  });
  const opening = (next ?? old)?.opening;
  const opensAlike = old && next ? old.opening === next.opening : depth === 0;
  if (old && old.text === next?.text) yield row(" ", old.text);
  else if (opening && opensAlike && depth < MAX_DEPTH) {
    const isList = opening.endsWith("[");
    const sign = old ? (next ? " " : "-") : "+";
    yield row(sign, opening);
    const pairs = (isList ? pairItems : pairByKey)(old?.members() ?? [], next?.members() ?? []);
    for (const pair of pairs) yield* rowsOf(pair, depth + 1);
    yield row(sign, isList ? "]" : "}");
  } else {
    if (old) yield row("-", old.text);
    if (next) yield row("+", next.text);
  }
}

/** Returns a member-by-member diff of two JSON texts. */
export function stateDiff(before: string | undefined, after: string | undefined): Line[] {
  const [old, next] = [before, after].map((json) => (json === undefined ? undefined : rootOf(json)));
  return diffRowLines([...rowsOf([old, next], 0)], "row");
}
