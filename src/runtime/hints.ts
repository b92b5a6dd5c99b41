import { nearestTo } from "../model/near-miss.ts";
import type { Fault, FaultCode } from "../model/projection-status.ts";
import type { Mistake, RealmFault } from "./protocol.ts";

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

function undefinedNameHint(name: string): string | undefined {
  if (name === "console") return "Use log(…)";
  if (IN_HANDLERS.includes(name)) return "It exists only inside handlers";
  if (WHILE_LOADING.includes(name)) return "It exists only while the source loads";
  return nearMiss(name, [...WHILE_LOADING, ...IN_HANDLERS, "log"]);
}

function hintFor({ kind, name }: Mistake): string | undefined {
  switch (kind) {
    case "undefined-name":
      return undefinedNameHint(name);
    case "missing-method":
      return Object.hasOwn(CHAIN_RULES, name)
        ? `${name} ${CHAIN_RULES[name]}`
        : nearMiss(name, Object.keys(CHAIN_RULES));
    case "unknown-option":
      return nearMiss(name, OPTIONS) ?? `The options are ${OPTIONS.join(", ")}`;
  }
}

export function placeOf(text: string | undefined, source: string): Pick<Fault, "line" | "column"> {
  const offset = text ? source.indexOf(text) : -1;
  if (offset < 0) return {};
  const lines = source.slice(0, offset).split(/\r\n?|[\n\u2028\u2029]/);
  return { line: lines.length, column: (lines.at(-1) as string).length + 1 };
}

/** A fault with its place in the source and, where one is likely, the remedy. */
export function explainFault(fault: RealmFault, source: string, defaultCode: FaultCode): Fault {
  const { code = defaultCode, mistake, message, line, column, within } = fault;
  const hint = mistake && hintFor(mistake);
  return {
    code,
    message: hint ? `${message}. ${hint}` : message,
    ...(line === undefined ? placeOf(within, source) : { line, column }),
  };
}
