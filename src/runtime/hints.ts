// Adds likely remedies and source locations to the faults and warnings of a projection.

import type { Fault, FaultCode } from "../model/projections/projection-status.ts";
import { findSimilarName } from "../model/text/similar-name.ts";
import { CANNOT_EXPORT, CANNOT_IMPORT, IS_TYPESCRIPT } from "./plain-script.ts";
import type { RealmFault, UnknownName } from "./protocol.ts";

const SELECTORS = ["fromAll", "fromStream", "fromStreams", "fromCategory", "fromCategories", "fromStreamsMatching"];
const LOAD_TIME_GLOBALS = [...SELECTORS, "options", "on_event", "on_any"];
const HANDLER_GLOBALS = ["emit", "linkTo", "linkStreamTo", "copyTo"];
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

/** The globals of Node and browsers that a source is most likely to try to use. */
const PLATFORM_GLOBALS = [
  "process",
  "global",
  "window",
  "Buffer",
  "fetch",
  "crypto",
  "URL",
  "setTimeout",
  "setInterval",
  "structuredClone",
  "atob",
  "btoa",
  "TextEncoder",
  "TextDecoder",
];

const SPECIAL_HANDLERS = ["$init", "$initShared", "$any", "$created", "$deleted"];

/** Names that are probably meant as a special handler, but differ too much from it to be detected as a typo. */
const INTENDED_HANDLERS: Record<string, string> = {
  any: "$any",
  init: "$init",
  initShared: "$initShared",
  "*": "$any",
  $all: "$any",
  $default: "$any",
  $initial: "$init",
  $initialize: "$init",
  $initState: "$init",
  $shared: "$initShared",
};

function suggestNearest(name: string, known: string[]): string | undefined {
  const nearest = findSimilarName(name, known);
  return nearest && `Did you mean ${nearest}?`;
}

function undefinedNameHint(name: string, source: string): string | undefined {
  if (name === "require") return CANNOT_IMPORT;
  if (name === "module" || name === "exports") return CANNOT_EXPORT;
  if (PLATFORM_GLOBALS.includes(name)) {
    return "A projection has JavaScript's own built-ins, emit, linkTo, linkStreamTo and log, and nothing of Node or a browser";
  }
  // `when<State>({ … })` is valid JavaScript too: two comparisons, the first with a variable named State.
  if (source.includes(`<${name}>(`)) return IS_TYPESCRIPT;
  if (name === "console") return "Use log(…)";
  if (HANDLER_GLOBALS.includes(name)) return "It exists only inside handlers";
  if (LOAD_TIME_GLOBALS.includes(name)) return "It exists only while the source loads";
  return suggestNearest(name, [...LOAD_TIME_GLOBALS, ...HANDLER_GLOBALS, "log"]);
}

function hintFor({ kind, name }: UnknownName, source: string): string | undefined {
  switch (kind) {
    case "undefined-name":
      return undefinedNameHint(name, source);
    case "missing-method":
      return Object.hasOwn(CHAIN_RULES, name)
        ? `${name} ${CHAIN_RULES[name]}`
        : suggestNearest(name, Object.keys(CHAIN_RULES));
    case "unknown-option":
      return suggestNearest(name, OPTIONS) ?? `The options are ${OPTIONS.join(", ")}`;
  }
}

/**
 * Returns a warning for each event type that looks like a misspelt special handler. These are not errors, because a
 * server also treats such a name as an event type.
 */
export function handlerNameWarnings(eventTypes: string[]): string[] {
  return eventTypes.flatMap((type) => {
    const near = type.startsWith("$") ? findSimilarName(type, SPECIAL_HANDLERS) : undefined;
    const intended = Object.hasOwn(INTENDED_HANDLERS, type) ? INTENDED_HANDLERS[type] : near;
    return intended
      ? [`The handler ${type} is called only for events of the type "${type}". Did you mean ${intended}?`]
      : [];
  });
}

/** Returns the line and column at which `text` first occurs in the source, or an empty object if it does not. */
export function locateInSource(text: string | undefined, source: string): Pick<Fault, "line" | "column"> {
  const offset = text ? source.indexOf(text) : -1;
  if (offset < 0) return {};
  const lines = source.slice(0, offset).split(/\r\n?|[\n\u2028\u2029]/);
  return { line: lines.length, column: (lines.at(-1) as string).length + 1 };
}

/** Converts a sandbox's fault, adding its location in the source and a hint if there is a likely remedy. */
export function toFault(fault: RealmFault, source: string, defaultCode: FaultCode): Fault {
  const { code = defaultCode, unknownName, message, line, column, runningFunction } = fault;
  const hint = unknownName && hintFor(unknownName, source);
  return {
    code,
    message: hint ? `${message}. ${hint}` : message,
    ...(line === undefined ? locateInSource(runningFunction, source) : { line, column }),
  };
}
