import { isArray, isObject, keys, NativeError } from "./builtins.ts";
import { codedError } from "./error-causes.ts";
import { type Program, requireFunction } from "./program.ts";

type Link = (...args: unknown[]) => unknown;

const AFTER_STREAMS = ["when", "partitionBy", "outputState"];
const AFTER_CATEGORY = [...AFTER_STREAMS, "foreachStream"];
const AFTER_OUTPUT_STATE = ["transformBy", "filterBy", "outputTo"];
const AFTER_TRANSFORM = [...AFTER_OUTPUT_STATE, "outputState"];
const AFTER_WHEN = [...AFTER_TRANSFORM, "$defines_state_transform"];

function requireName(value: unknown, what: string): string {
  if (typeof value !== "string") throw new NativeError(`${what} must be a string`);
  return value;
}

function namesOf(args: unknown[], what: string): string[] {
  // Unlike `map`, this stops at the first gap in an array.
  return Array.from(args.length === 1 && isArray(args[0]) ? args[0] : args, (name) => requireName(name, what));
}

function setOption(program: Program, name: string, value: unknown): void {
  const { definition } = program;
  const typed = <Value>(type: string): Value => {
    if (typeof value !== type) throw new NativeError(`Invalid value for the option ${name}: it must be a ${type}`);
    return value as Value;
  };
  switch (name.toLowerCase()) {
    case "$includelinks":
      definition.includesLinks = typed("boolean");
      break;
    case "bistate":
      definition.hasSharedState = typed("boolean");
      break;
    case "resultstreamname":
      definition.resultStream = typed("string");
      break;
    case "reorderevents":
      program.reordersEvents = typed("boolean");
      break;
    case "processinglag":
      program.processingLag = typed("number");
      break;
    case "producesresults":
      program.legacy("The option producesResults", `Unrecognized option: ${name}`, "Call outputState() instead.");
      definition.outputsState ||= typed("boolean");
      break;
    default:
      throw codedError("unsupported-feature", `Unrecognized option: ${name}`, { kind: "unknown-option", name });
  }
}

/** As on a server, there is one chain, and each call leaves on it only what may come next. */
function chainOf(program: Program): (next: string[]) => object {
  const { definition } = program;
  const chain: Record<string, Link> = {};
  const offer = (next: string[]): object => {
    for (const name of keys(chain)) delete chain[name];
    for (const name of next) chain[name] = links[name] as Link;
    return chain;
  };
  const output = (next: string[]): object => {
    definition.outputsState = true;
    return offer(next);
  };
  const transform = (name: string, run: unknown): object => {
    program.transforms.push({ run: requireFunction(run, `The argument of ${name}`), isFilter: name === "filterBy" });
    return output(AFTER_TRANSFORM);
  };
  const links: Record<string, Link> = {
    foreachStream() {
      definition.partitioning = "stream";
      return offer(["when"]);
    },
    partitionBy(keyOf) {
      program.partitionBy = requireFunction(keyOf, "The argument of partitionBy");
      definition.partitioning = "custom";
      return offer(["when"]);
    },
    when(handlers) {
      if (isObject(handlers)) for (const name of keys(handlers)) program.addHandler(name, handlers[name]);
      return offer(AFTER_WHEN);
    },
    transformBy: (run) => transform("transformBy", run),
    filterBy: (run) => transform("filterBy", run),
    outputState: () => output(AFTER_OUTPUT_STATE),
    $defines_state_transform: () => output(AFTER_WHEN),
    outputTo(stream, partitionStreams) {
      definition.resultStream = requireName(stream, "The stream of outputTo");
      if (partitionStreams !== undefined) {
        definition.partitionResultStreams = requireName(partitionStreams, "The second argument of outputTo");
      }
      return offer([]);
    },
  };
  return offer;
}

/** The globals that exist while a source loads. */
export function loadingGlobals(program: Program): Record<string, Link> {
  const { definition } = program;
  const offer = chainOf(program);
  const fromAll = (): object => {
    definition.allStreams = true;
    return offer(AFTER_CATEGORY);
  };
  const fromCategory: Link = (...args) => {
    const isList = args.length > 1 || isArray(args[0]);
    definition[isList ? "categoryLists" : "categories"].push(...namesOf(args, "A category's name"));
    return offer(AFTER_CATEGORY);
  };
  return {
    options(given) {
      if (isObject(given)) for (const name of keys(given)) setOption(program, name, given[name]);
    },
    fromAll,
    fromCategory,
    fromCategories: fromCategory,
    fromStream(name) {
      definition.streams.push(requireName(name, "A stream's name"));
      return offer(AFTER_STREAMS);
    },
    fromStreams(...args) {
      definition.streams.push(...namesOf(args, "A stream's name"));
      return offer(AFTER_STREAMS);
    },
    fromStreamsMatching(matches) {
      const advice = "Use fromAll(), and test streamId in the handlers.";
      program.legacy("fromStreamsMatching", "fromStreamsMatching is not defined on a current server", advice);
      program.streamFilter = requireFunction(matches, "The argument of fromStreamsMatching");
      return fromAll();
    },
    on_event: (type, handler) => program.addHandler(requireName(type, "The type of on_event"), handler),
    on_any: (handler) => program.addHandler("$any", handler),
  };
}
