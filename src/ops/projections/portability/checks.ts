import type { AdviceStep } from "../../../model/advice.ts";
import { inputsOf, type ProjectionDefinition } from "../../../model/projections/definition.ts";
import type { ProjectionMode } from "../../../model/projections/projection-status.ts";
import { isMetadataStream } from "../../../model/streams/stream-names.ts";
import { countOf } from "../../../model/text/quantities.ts";
import type { Finding } from "../explain/finding.ts";
import type { ReplaySummary } from "../explain/sample.ts";
import type { EmitCall, SourceFacts } from "./source-facts.ts";

/** What the checks know about one projection. */
export interface ProjectionFacts extends SourceFacts {
  definition: ProjectionDefinition;
  mode: ProjectionMode;
  keepsCheckpoints: boolean;
  /** It is looked up only for engine V2, and is absent if the user may not read it. */
  isEmitEnabled?: boolean;
  /** The runtime's warnings about the source. */
  legacyWarnings: string[];
  /** The result of folding the first events of its input, if that was needed. */
  replay?: ReplaySummary;
  /** The streams that it writes to and whose metadata someone has set. */
  outputsWithMetadata: string[];
  /** Whether it reads a category of the embedded store while `$by_category` is stopped. */
  readsStoppedIndex: boolean;
  /** The share of `projectionExecutionTimeout` that an event takes on average here, where that is known. */
  shareOfTimeout?: number;
}

export interface PortabilityCheck extends Pick<Finding, "code" | "severity"> {
  advice: string | ((projection: string) => AdviceStep);
  /** Returns what a server would do differently with this projection, if anything. */
  difference(facts: ProjectionFacts): string | string[] | false | undefined;
}

/** A server removes these when the source has loaded, even where the source has declared a function of that name. */
const LOAD_TIME_FUNCTION = /^(options|on_event|on_any|from(All|Streams?|Category|Categories))$/;

/** A server's interpreter is several times slower than V8. */
const SAFE_SHARE_OF_TIMEOUT = 0.1;

/** A check that reports the first affected call of `emit`, `linkTo` or the like, with its line. */
function checkEmitCalls(isAffected: (call: EmitCall) => boolean, difference: string): PortabilityCheck["difference"] {
  return ({ emits }) => {
    const call = emits.find(isAffected);
    return call && `Line ${call.line}: ${difference}`;
  };
}

function checkReservedNames({ globals }: ProjectionFacts): string | undefined {
  for (const { name, line, kind } of globals) {
    if (name === "log" && kind === "assignment")
      return `Line ${line}: a server ignores an assignment to log, and calls its own function.`;
    if (name === "log") return `Line ${line}: a server refuses a source that declares log.`;
    if (kind === "function" && LOAD_TIME_FUNCTION.test(name))
      return `Line ${line}: a server removes the function ${name} before it calls any handler.`;
  }
  return undefined;
}

function checkOutputMetadata({ outputsWithMetadata: [first, ...others] }: ProjectionFacts): string | undefined {
  if (first === undefined) return undefined;
  const streams = `"${first}"${others.length > 0 ? ` and ${countOf(others.length, "other stream")}` : ""}`;
  return `A server replaces the metadata of ${streams} at the first write and after each reset, so any $maxCount, $maxAge or $acl is lost.`;
}

function checkEmitsToMetadata({ emits, replay }: ProjectionFacts): string | false {
  const streams = [...emits.map(({ stream }) => stream.text), ...(replay?.emittedTo ?? [])];
  return (
    streams.some(isMetadataStream) &&
    "It emits to a metadata stream. If it also writes to the stream itself, a server faults it or loses that metadata."
  );
}

function checkDeletedHandler({ definition: { handlesDeletes, allStreams } }: ProjectionFacts): string | false {
  if (!handlesDeletes) return false;
  return allStreams
    ? "Under fromAll, a server calls $deleted several times for one soft delete."
    : "Under fromCategory, a server may never call $deleted for a hard delete.";
}

/** Every known way in which a projection that runs here fails, or gives another result, on a server. */
export const PORTABILITY_CHECKS: PortabilityCheck[] = [
  {
    code: "output-metadata-replaced",
    severity: "warning",
    difference: checkOutputMetadata,
    advice: "On a server, set the metadata again once the projection has written there, and after each reset.",
  },
  {
    code: "emit-to-metadata",
    severity: "warning",
    difference: checkEmitsToMetadata,
    advice: "Set the metadata of its output from outside the projection, after its first emit.",
  },
  { code: "reserved-name", severity: "warning", difference: checkReservedNames, advice: "Give it another name." },
  {
    code: "local-time",
    severity: "warning",
    difference: ({ localTimeLine: line }) =>
      line !== undefined &&
      `Line ${line} uses local time, which is this machine's zone here and the node's zone on a server.`,
    advice: "Use getUTCDate and the other UTC methods, Date.UTC, and times that state their zone.",
  },
  {
    code: "built-in-missing",
    severity: "warning",
    difference: ({ newerBuiltIn: use }) => use && `Line ${use.line} uses ${use.name}, which a server may lack.`,
    advice: "Try it on the server's version first, or do without it.",
  },
  {
    code: "unsupported-feature",
    severity: "warning",
    difference: ({ legacyWarnings }) => legacyWarnings,
    advice: "Change the source before it goes to a current server.",
  },
  {
    code: "link-metadata-unescaped",
    severity: "warning",
    difference: checkEmitCalls(
      ({ callee, metadata }) => callee === "linkTo" && metadata === "any",
      "a server does not escape strings in the metadata of linkTo, so a quote or backslash makes it unreadable.",
    ),
    advice: "Pass only numbers and strings that need no escape, or use emit.",
  },
  {
    code: "link-stream-metadata",
    severity: "warning",
    difference: checkEmitCalls(
      ({ callee, metadata }) => callee === "linkStreamTo" && metadata !== "none",
      "a server faults when linkStreamTo is given metadata.",
    ),
    advice: "Leave out the third argument.",
  },
  {
    code: "emit-held-back",
    severity: "warning",
    difference: checkEmitCalls(
      ({ isOutsideEventHandler }) => isOutsideEventHandler,
      "a server holds back an emit made in $deleted or a transform until another event comes.",
    ),
    advice: "Emit from an event's handler.",
  },
  {
    code: "deleted-unreliable",
    severity: "warning",
    difference: checkDeletedHandler,
    advice: "Make $deleted safe to repeat, and append an event of your own before a delete that must be seen.",
  },
  {
    code: "dead-link-delivered",
    severity: "warning",
    difference: ({ definition, replay }) =>
      definition.eventTypes === null &&
      replay?.skipped.has("dead-link") &&
      "Its input has dead links, which are skipped here. A server passes each to $any as a blank event.",
    advice: "Have $any return at once when event.streamId is null.",
  },
  {
    code: "links-unresolved",
    severity: "warning",
    difference: ({ definition }) =>
      definition.includesLinks &&
      definition.allStreams &&
      "With $includeLinks, a server gives a link's target only when live, and the link itself when catching up.",
    advice: "Read the stream that holds the links with fromStream.",
  },
  {
    code: "empty-partition-key",
    severity: "warning",
    difference: ({ definition, replay }) =>
      definition.partitioning === "custom" &&
      replay?.partitions.has("") &&
      "partitionBy returns an empty key, which is the root partition here. A server faults on it.",
    advice: "Have partitionBy return a key that is not empty, or null.",
  },
  {
    code: "stopped-index-feeds",
    severity: "warning",
    difference: ({ readsStoppedIndex }) =>
      readsStoppedIndex && "It gets new events here though $by_category is stopped. On a server it would get none.",
    advice: () => ({ action: { kind: "start", projection: "$by_category" } }),
  },
  {
    code: "near-timeout",
    severity: "warning",
    difference: ({ shareOfTimeout = 0 }) =>
      shareOfTimeout > SAFE_SHARE_OF_TIMEOUT &&
      `An event takes ${Math.round(100 * shareOfTimeout)}% of the timeout here on average, and a server is several times slower.`,
    advice: (projection) => ({
      purpose: "Do less for each event, or raise projectionExecutionTimeout",
      action: { kind: "configure", projection },
    }),
  },
  {
    code: "transient-refused",
    severity: "warning",
    difference: ({ mode }) => mode === "Transient" && "A current server refuses transient projections.",
    advice: "Use estui query, or make it one-time.",
  },
  {
    code: "one-time-reset-hangs",
    severity: "warning",
    difference: ({ mode, keepsCheckpoints }) =>
      mode === "OneTime" &&
      keepsCheckpoints &&
      "A server hangs when a one-time projection with checkpoints is run again.",
    advice: "Create it without checkpoints.",
  },
  {
    code: "completed-delete-refused",
    severity: "note",
    difference: ({ mode }) => mode === "OneTime" && "A server refuses to delete a projection that has completed.",
    advice: "On a server, stop it before you delete it.",
  },
  {
    code: "order-across-streams",
    severity: "note",
    difference: ({ definition, reordersEvents }) =>
      inputsOf(definition).length > 1 &&
      !reordersEvents &&
      "Its streams are merged in the order of the log here. A server may interleave them differently.",
    advice: "If their order matters, set the options reorderEvents and processingLag.",
  },
  {
    code: "order-across-partitions",
    severity: "note",
    difference: ({ definition, emits }) =>
      definition.partitioning !== "none" &&
      (definition.hasSharedState || emits.some(({ stream }) => stream.isComplete)) &&
      "Its partitions share state or an output stream, and a server may handle their events out of order.",
    advice: "Rely only on the order within a partition.",
  },
];
