import { align } from "../../ops/line-diff.ts";
import { gap, type Line } from "../text/line.ts";
import { colourJson } from "../text/syntax.ts";
import { outlineOf } from "./json-outline.ts";
import { type DiffRow, diffRowLines } from "./line-diff.ts";

/** A value with its key, if it has one, as text: parsing would round its numbers. */
interface Member {
  text: string;
  /** Up to and with the bracket, for an object or array that has members. */
  opening?: string;
  members(): Member[];
}

const LONGEST_ROW = 400;
/** Below this a changed value is shown as replaced, which also bounds the recursion. */
const DEEPEST = 24;
const KEY = /^"(?:[^"\\]|\\.)*"/;

function rootOf(json: string): Member {
  const outline = outlineOf(json);
  if (!outline) return { text: json, members: () => [] };
  const { starts, ends } = outline;
  const textOf = (first: number, last: number) => json.slice(starts[first], starts[last + 1]).trim();
  const memberAt = (line: number): Member => {
    const end = ends[line] || line;
    const text = textOf(line, end);
    return {
      text: text.endsWith(",") ? text.slice(0, -1) : text,
      opening: end > line ? textOf(line, line) : undefined,
      members() {
        const members: Member[] = [];
        for (let child = line + 1; child < end; child = (ends[child] || child) + 1) members.push(memberAt(child));
        return members;
      },
    };
  };
  return memberAt(0);
}

type Pair = [old?: Member, next?: Member];

function pairByKey(old: Member[], next: Member[]): Pair[] {
  const keyOf = ({ text }: Member) => KEY.exec(text)?.[0];
  const left = new Map(old.map((member) => [keyOf(member), member]));
  const kept = next.map((member): Pair => [left.get(keyOf(member)), member]);
  for (const member of next) left.delete(keyOf(member));
  return [...Array.from(left.values(), (member): Pair => [member, undefined]), ...kept];
}

/** Lists of one length were probably changed in place; otherwise items came or went. */
function pairItems(old: Member[], next: Member[]): Pair[] {
  const textsOf = (members: Member[]) => members.map(({ text }) => text);
  if (old.length === next.length) return old.map((member, index) => [member, next[index]]);
  return align(textsOf(old), textsOf(next)).map(([i = -1, j = -1]) => [old[i], next[j]]);
}

function* rowsOf([old, next]: Pair, depth: number): Generator<DiffRow> {
  const row = (sign: DiffRow["sign"], text: string): DiffRow => ({
    sign,
    get line() {
      return [gap(2 * depth), ...colourJson(text.length > LONGEST_ROW ? `${text.slice(0, LONGEST_ROW)}…` : text)];
    },
  });
  const opening = (next ?? old)?.opening;
  const opensAlike = old && next ? old.opening === next.opening : depth === 0;
  if (old && old.text === next?.text) yield row(" ", old.text);
  else if (opening && opensAlike && depth < DEEPEST) {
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

/** What changed between two JSON texts, member by member. */
export function stateDiff(before: string | undefined, after: string | undefined): Line[] {
  const [old, next] = [before, after].map((json) => (json === undefined ? undefined : rootOf(json)));
  return diffRowLines([...rowsOf([old, next], 0)], "row");
}
