import type { Fault, FaultCode } from "../model/projections/projection-status.ts";
import { nearestTo } from "../model/text/near-miss.ts";
import { CANNOT_EXPORT, CANNOT_IMPORT, IS_TYPESCRIPT } from "./plain-script.ts";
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

/** The globals of Node and browsers that a source is most likely to reach for. */
const HOST_NAMES = [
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

/** Names that are meant as one of the special handlers, but are too far from it to count as a slip. */
const MEANT_HANDLERS: Record<string, string> = {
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

function nearMiss(name: string, known: string[]): string | undefined {
  const nearest = nearestTo(name, known);
  return nearest && `Did you mean ${nearest}?`;
}

function undefinedNameHint(name: string, source: string): string | undefined {
  if (name === "require") return CANNOT_IMPORT;
  if (name === "module" || name === "exports") return CANNOT_EXPORT;
  if (HOST_NAMES.includes(name)) {
    return "A projection has JavaScript's own built-ins, emit, linkTo, linkStreamTo and log, and nothing of Node or a browser";
  }
  // `when<State>({ … })` is valid JavaScript too: two comparisons, the first with a variable named State.
  if (source.includes(`<${name}>(`)) return IS_TYPESCRIPT;
  if (name === "console") return "Use log(…)";
  if (IN_HANDLERS.includes(name)) return "It exists only inside handlers";
  if (WHILE_LOADING.includes(name)) return "It exists only while the source loads";
  return nearMiss(name, [...WHILE_LOADING, ...IN_HANDLERS, "log"]);
}

function hintFor({ kind, name }: Mistake, source: string): string | undefined {
  switch (kind) {
    case "undefined-name":
      return undefinedNameHint(name, source);
    case "missing-method":
      return Object.hasOwn(CHAIN_RULES, name)
        ? `${name} ${CHAIN_RULES[name]}`
        : nearMiss(name, Object.keys(CHAIN_RULES));
    case "unknown-option":
      return nearMiss(name, OPTIONS) ?? `The options are ${OPTIONS.join(", ")}`;
  }
}

/** A warning for each event type that looks like a misspelt special handler. A server takes it as a type too. */
export function handlerNameWarnings(eventTypes: string[]): string[] {
  return eventTypes.flatMap((type) => {
    const near = type.startsWith("$") ? nearestTo(type, SPECIAL_HANDLERS) : undefined;
    const meant = Object.hasOwn(MEANT_HANDLERS, type) ? MEANT_HANDLERS[type] : near;
    return meant ? [`The handler ${type} is called only for events of the type "${type}". Did you mean ${meant}?`] : [];
  });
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
  const hint = mistake && hintFor(mistake, source);
  return {
    code,
    message: hint ? `${message}. ${hint}` : message,
    ...(line === undefined ? placeOf(within, source) : { line, column }),
  };
}
