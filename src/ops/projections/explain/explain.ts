import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import { LIMITS } from "../../../model/limits.ts";
import { inputsOf } from "../../../model/projections/definition.ts";
import type { Dialect } from "../../../model/projections/dialect.ts";
import { healthOf, isSystemProjection, type ProjectionStatus } from "../../../model/projections/projection-status.ts";
import { hasRepeatedVersion, lastDefinitionEvent } from "../../../model/projections/wedge.ts";
import { projectionStream } from "../../../model/streams/stream-names.ts";
import { countOf, formatBytes } from "../../../model/text/quantities.ts";
import { shellWord } from "../../../model/text/shell-word.ts";
import { findStream } from "../../streams/find-stream.ts";
import { unlessUnavailable } from "../../unless-unavailable.ts";
import { callsEmit } from "../calls-emit.ts";
import { withCompiler } from "../check-source.ts";
import { watchPaceOf } from "../pace.ts";
import { isAboutOldFeature } from "../portability/checks.ts";
import type * as Portability from "../portability/portability.ts";
import { stateSizeOf } from "../state-size.ts";
import { faultFinding } from "./faults.ts";
import { ALLOW_EMITS, type Finding, note, remedyFor, warning } from "./finding.ts";
import { handlerFindings, skipFindings } from "./handlers.ts";
import { inputFindings } from "./inputs.ts";
import { type Replay, replay, sampleTypes } from "./sample.ts";
import { REPEATED_VERSION, stallFinding } from "./stall.ts";

export type { Finding };

export interface ExplainOptions {
  signal?: AbortSignal;
  dialect?: Dialect;
}

const SAMPLE_PARTITIONS = 100;
const SEVERITIES: Finding["severity"][] = ["fault", "warning", "note"];

async function healthFindings(backend: Backend, status: ProjectionStatus): Promise<Finding[]> {
  const { engine, unavailable } = await backend.info();
  switch (healthOf(status)) {
    case "faulted":
      return [faultFinding(status, unavailable["skip-event"] === undefined)];
    case "stalled":
      return [stallFinding(status, engine)];
    case "stopped":
      return [warning("stopped", "It is stopped.", "Run estui projection start NAME.")];
    case "completed":
      return [
        note("completed", "It has completed, and takes no new events.", "Create it as continuous to follow them."),
      ];
    default:
      return [];
  }
}

async function sizeFindings({ projections }: Backend, name: string): Promise<Finding[]> {
  const states = (await unlessUnavailable(projections.partitions(name, { count: SAMPLE_PARTITIONS }))) ?? [];
  return states
    .filter((state) => stateSizeOf(state) >= LIMITS.stateBytes / 2)
    .map((state) => {
      const whose = state.partition === "" ? "Its state" : `The state of "${state.partition}"`;
      const message = `${whose} is ${formatBytes(stateSizeOf(state))}, and faults above ${formatBytes(LIMITS.stateBytes)}.`;
      return warning("state-large", message, "Partition the state, or emit the details and keep only totals.");
    });
}

async function emitFindings(backend: Backend, name: string, source: string, replayed?: Replay): Promise<Finding[]> {
  if (!replayed?.emittedTo.size && !callsEmit(source)) return [];
  if ((await unlessUnavailable(backend.projections.config(name)))?.emitEnabled !== false) return [];
  return [warning("emit-disabled", "The source emits, but emitEnabled is off, so the first emit faults.", ALLOW_EMITS)];
}

async function skippedByHand({ streams }: Backend, name: string): Promise<Finding[]> {
  const stream = projectionStream(name, "skipped");
  const found = await unlessUnavailable(findStream(streams, stream));
  if (typeof found !== "object" || !found.events) return [];
  const message = `It has been moved past ${countOf(found.events, "event")} with estui projection skip.`;
  return [note("skipped-by-hand", message, `See which with estui read ${shellWord(stream)}.`)];
}

function sourceFindings({ warnings }: Replay): Finding[] {
  const remedy = "Change the source, and run estui projection update NAME FILE.";
  return warnings.filter((text) => !isAboutOldFeature(text)).map((text) => warning("source-warning", text, remedy));
}

/** A server declares nothing for a source that it refuses. If it loads here, a portability check may tell why. */
async function refusalFindings(
  backend: Backend,
  status: ProjectionStatus,
  source: string,
  dialect?: Dialect,
): Promise<Finding[]> {
  const compiled = await withCompiler(dialect, (compile) => compile(source)).catch((error) =>
    hasCode(error, "invalid") ? undefined : Promise.reject(error),
  );
  const { name, mode } = status;
  return compiled
    ? portabilityFindings(backend, { name, mode, source, ...compiled, replay: async () => undefined })
    : [];
}

/** Imports the checks on first use, because their JavaScript parser would slow the start of every command. */
async function portabilityFindings(...args: Parameters<typeof Portability.portabilityFindings>): Promise<Finding[]> {
  return (await import("../portability/portability.ts")).portabilityFindings(...args);
}

async function sampleFindings(
  backend: Backend,
  status: ProjectionStatus,
  { signal, dialect }: ExplainOptions,
): Promise<Finding[]> {
  const { name, mode } = status;
  const { projections, streams } = backend;
  const [definition, source] = await Promise.all([
    projections.definition(name),
    unlessUnavailable(projections.source(name)),
  ]);
  if (!definition) return source === undefined ? [] : refusalFindings(backend, status, source, dialect);
  const inputs = inputsOf(definition);
  const [types, replayed] = await Promise.all([
    sampleTypes(streams, inputs),
    source === undefined ? undefined : replay(backend, { source, name, dialect }, signal),
  ]);
  signal?.throwIfAborted();
  const found = await Promise.all([
    inputFindings(backend, inputs),
    definition.eventTypes?.length ? handlerFindings(streams, definition.eventTypes, types) : [],
    emitFindings(backend, name, source ?? "", replayed),
    replayed ? [...sourceFindings(replayed), ...skipFindings(replayed)] : [],
    portabilityFindings(backend, {
      name,
      mode,
      status,
      definition,
      source: source ?? "",
      warnings: replayed?.warnings ?? [],
      replay: async () => replayed,
    }),
    sizeFindings(backend, name),
    skippedByHand(backend, name),
  ]);
  const extent = [
    `the types of the newest ${countOf(types.events, "event")}`,
    `a replay of the first ${countOf(replayed?.events ?? 0, "event")}`,
    `and the sizes of up to ${SAMPLE_PARTITIONS} partitions`,
  ].join(", ");
  return [
    ...found.flat(),
    note("sample", `This rests on a sample: ${extent}.`, "To replay every event, run estui step NAME."),
  ];
}

/** Why a projection may not be doing what was meant, the gravest first. It writes nothing. */
export async function explain(backend: Backend, name: string, options: ExplainOptions = {}): Promise<Finding[]> {
  const status = await watchPaceOf(backend.projections, name, options.signal);
  const health = await healthFindings(backend, status);
  const isWedged = health.some(({ code }) => code === REPEATED_VERSION.code);
  if (!isWedged && hasRepeatedVersion(status, await lastDefinitionEvent(backend.streams, name)))
    health.push(REPEATED_VERSION);
  const sampled = isSystemProjection(name) ? [] : await sampleFindings(backend, status, options);
  // A fault has said it already, with its event.
  const others = sampled.filter(({ code }) => !health.some((finding) => finding.code === code));
  return [...health, ...others]
    .map((finding) => ({ ...finding, remedy: remedyFor(name, finding.remedy) }))
    .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
}
