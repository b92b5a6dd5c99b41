import { nearestTo } from "../model/near-miss.ts";
import type { Fault } from "../model/projection-status.ts";
import type { RealmFault } from "./protocol.ts";

const SELECTORS = ["fromAll", "fromStream", "fromStreams", "fromCategory", "fromCategories", "fromStreamsMatching"];
const WHILE_LOADING = [...SELECTORS, "options", "on_event", "on_any"];
const IN_HANDLERS = ["emit", "linkTo", "linkStreamTo", "copyTo"];
const OPTIONS = ["$includeLinks", "biState", "resultStreamName", "reorderEvents", "processingLag"];

const CHAIN_RULES: Record<string, string> = {
  foreachStream: "follows fromAll or fromCategory directly",
  partitionBy: "follows the selector directly",
  when: "comes once, after the selector and any partitioning",
  transformBy: "comes after when, and before outputTo",
  filterBy: "comes after when, and before outputTo",
  outputState: "comes once, before outputTo",
  outputTo: "comes after when, and ends the chain",
};

function nearMiss(name: string, known: string[]): string | undefined {
  const nearest = nearestTo(name, known);
  return nearest && `Did you mean ${nearest}?`;
}

function hintFor(message: string): string | undefined {
  const [, global] = /^([\w$]+) is not defined$/.exec(message) ?? [];
  if (global === "console") return "Use log(…)";
  if (global && IN_HANDLERS.includes(global)) return "It exists only inside handlers";
  if (global && WHILE_LOADING.includes(global)) return "It exists only while the source loads";
  if (global) return nearMiss(global, [...WHILE_LOADING, ...IN_HANDLERS, "log"]);
  const [, link] = /\.([\w$]+) is not a function$/.exec(message) ?? [];
  if (link && Object.hasOwn(CHAIN_RULES, link)) return `${link} ${CHAIN_RULES[link]}`;
  if (link) return nearMiss(link, Object.keys(CHAIN_RULES));
  const [, option] = /^Unrecognized option: (\S+)$/.exec(message) ?? [];
  return option && (nearMiss(option, OPTIONS) ?? `The options are ${OPTIONS.join(", ")}`);
}

export function placeOf(text: string | undefined, source: string): Pick<Fault, "line" | "column"> {
  const offset = text ? source.indexOf(text) : -1;
  if (offset < 0) return {};
  const lines = source.slice(0, offset).split(/\r\n?|[\n\u2028\u2029]/);
  return { line: lines.length, column: (lines.at(-1) as string).length + 1 };
}

/** A fault with its place in the source and, where one is likely, the remedy. */
export function explainFault({ message, line, column, within }: RealmFault, source: string): Fault {
  const hint = hintFor(message);
  return {
    message: hint ? `${message}. ${hint}` : message,
    ...(line === undefined ? placeOf(within, source) : { line, column }),
  };
}
