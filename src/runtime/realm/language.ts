// The functions with which a source defines its projection: the selectors, `options`, and the chain of `when`,
// `partitionBy`, `transformBy` and so on.

import { isArray, isObject, keys, NativeError } from "./builtins.ts";
import { codedError } from "./error-causes.ts";
import { type Program, requireFunction } from "./program.ts";

type LanguageFunction = (...args: unknown[]) => unknown;

const AFTER_STREAMS = ["when", "partitionBy", "outputState"];
const AFTER_CATEGORY = [...AFTER_STREAMS, "foreachStream"];
const AFTER_OUTPUT_STATE = ["transformBy", "filterBy", "outputTo"];
const AFTER_TRANSFORM = [...AFTER_OUTPUT_STATE, "outputState"];
const AFTER_WHEN = [...AFTER_TRANSFORM, "$defines_state_transform"];

function requireName(value: unknown, label: string): string {
  if (typeof value !== "string") throw new NativeError(`${label} must be a string`);
  return value;
}

function requireNames(args: unknown[], label: string): string[] {
  // Unlike `map`, this stops at the first gap in an array.
  return Array.from(args.length === 1 && isArray(args[0]) ? args[0] : args, (name) => requireName(name, label));
}

function setOption(program: Program, name: string, value: unknown): void {
  const { definition } = program;
  const requireType = <Value>(type: string): Value => {
    if (typeof value !== type) throw new NativeError(`Invalid value for the option ${name}: it must be a ${type}`);
    return value as Value;
  };
  switch (name.toLowerCase()) {
    case "$includelinks":
      definition.includesLinks = requireType("boolean");
      break;
    case "bistate":
      definition.hasSharedState = requireType("boolean");
      break;
    case "resultstreamname":
      definition.resultStream = requireType("string");
      break;
    case "reorderevents":
      program.reordersEvents = requireType("boolean");
      break;
    case "processinglag":
      program.processingLag = requireType("number");
      break;
    case "producesresults":
      program.reportLegacyFeature(
        "The option producesResults",
        `Unrecognized option: ${name}`,
        "Call outputState() instead.",
      );
      definition.outputsState ||= requireType("boolean");
      break;
    default:
      throw codedError("unsupported-feature", `Unrecognized option: ${name}`, { kind: "unknown-option", name });
  }
}

/**
 * Returns a function that sets which methods the chain has, and returns the chain. As on a server, there is a single
 * chain object, and each call leaves on it only the methods that may come next.
 */
function createChain(program: Program): (next: string[]) => object {
  const { definition } = program;
  const chain: Record<string, LanguageFunction> = {};
  const allowNext = (next: string[]): object => {
    for (const name of keys(chain)) delete chain[name];
    for (const name of next) chain[name] = methods[name] as LanguageFunction;
    return chain;
  };
  const enableOutput = (next: string[]): object => {
    definition.outputsState = true;
    return allowNext(next);
  };
  const addTransform = (name: string, run: unknown): object => {
    program.transforms.push({ run: requireFunction(run, `The argument of ${name}`), isFilter: name === "filterBy" });
    return enableOutput(AFTER_TRANSFORM);
  };
  const methods: Record<string, LanguageFunction> = {
    foreachStream() {
      definition.partitioning = "stream";
      return allowNext(["when"]);
    },
    partitionBy(keyOf) {
      program.partitionBy = requireFunction(keyOf, "The argument of partitionBy");
      definition.partitioning = "custom";
      return allowNext(["when"]);
    },
    when(handlers) {
      if (isObject(handlers)) for (const name of keys(handlers)) program.addHandler(name, handlers[name]);
      return allowNext(AFTER_WHEN);
    },
    transformBy: (run) => addTransform("transformBy", run),
    filterBy: (run) => addTransform("filterBy", run),
    outputState: () => enableOutput(AFTER_OUTPUT_STATE),
    $defines_state_transform: () => enableOutput(AFTER_WHEN),
    outputTo(stream, partitionStreams) {
      definition.resultStream = requireName(stream, "The stream of outputTo");
      if (partitionStreams !== undefined) {
        definition.partitionResultStreams = requireName(partitionStreams, "The second argument of outputTo");
      }
      return allowNext([]);
    },
  };
  return allowNext;
}

/** The globals that exist while a source loads. */
export function createLoadTimeGlobals(program: Program): Record<string, LanguageFunction> {
  const { definition } = program;
  const allowNext = createChain(program);
  const fromAll = (): object => {
    definition.allStreams = true;
    return allowNext(AFTER_CATEGORY);
  };
  const fromCategory: LanguageFunction = (...args) => {
    const isList = args.length > 1 || isArray(args[0]);
    definition[isList ? "categoryLists" : "categories"].push(...requireNames(args, "A category's name"));
    return allowNext(AFTER_CATEGORY);
  };
  return {
    options(options) {
      if (isObject(options)) for (const name of keys(options)) setOption(program, name, options[name]);
    },
    fromAll,
    fromCategory,
    fromCategories: fromCategory,
    fromStream(name) {
      definition.streams.push(requireName(name, "A stream's name"));
      return allowNext(AFTER_STREAMS);
    },
    fromStreams(...args) {
      definition.streams.push(...requireNames(args, "A stream's name"));
      return allowNext(AFTER_STREAMS);
    },
    fromStreamsMatching(matches) {
      const advice = "Use fromAll(), and test streamId in the handlers.";
      program.reportLegacyFeature(
        "fromStreamsMatching",
        "fromStreamsMatching is not defined on a current server",
        advice,
      );
      program.streamFilter = requireFunction(matches, "The argument of fromStreamsMatching");
      return fromAll();
    },
    on_event: (type, handler) => program.addHandler(requireName(type, "The type of on_event"), handler),
    on_any: (handler) => program.addHandler("$any", handler),
  };
}
