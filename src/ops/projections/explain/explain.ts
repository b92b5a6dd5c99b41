import type { AdviceStep } from "../../../model/advice.ts";
import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import { LIMITS } from "../../../model/limits.ts";
import { inputsOf } from "../../../model/projections/definition.ts";
import type { Dialect } from "../../../model/projections/dialect.ts";
import { healthOf, isSystemProjection, type ProjectionStatus } from "../../../model/projections/projection-status.ts";
import { hasRepeatedVersion, lastDefinitionEvent } from "../../../model/projections/stuck.ts";
import { projectionStream } from "../../../model/streams/stream-names.ts";
import { countOf, formatBytes } from "../../../model/text/quantities.ts";
import type { Compiled } from "../../../runtime/compile.ts";
import { findStream } from "../../streams/find-stream.ts";
import { unlessUnavailable } from "../../unless-unavailable.ts";
import { callsEmit } from "../calls-emit.ts";
import { withCompiler } from "../check-source.ts";
import { measureRate } from "../measure-rate.ts";
import type * as Portability from "../portability/portability.ts";
import { stateSizeOf } from "../state-size.ts";
import { engineV2Findings, withoutResetAdvice } from "./engine-v2.ts";
import { faultFinding } from "./faults.ts";
import { allowEmitsAdvice, type Finding, note, sortBySeverity, warning } from "./finding.ts";
import { handlerFindings, skipFindings } from "./handlers.ts";
import { inputFindings } from "./inputs.ts";
import { type ReplaySummary, replayFirstEvents, sampleTypes } from "./sample.ts";
import { REPEATED_VERSION_FINDING, stallFinding } from "./stall.ts";

export type { Finding };

export interface ExplainOptions {
  signal?: AbortSignal;
  dialect?: Dialect;
}

const MAX_SAMPLED_PARTITIONS = 100;

async function healthFindings(backend: Backend, status: ProjectionStatus): Promise<Finding[]> {
  const { engine, unavailable } = await backend.info();
  switch (healthOf(status)) {
    case "faulted":
      return [faultFinding(status, unavailable["skip-event"] === undefined)];
    case "stalled":
      return [stallFinding(status, engine)];
    case "stopped":
      return [warning("stopped", "It is stopped.", { action: { kind: "start", projection: status.name } })];
    case "completed":
      return [
        note("completed", "It has completed, and takes no new events.", "Create it as continuous to follow them."),
      ];
    default:
      return [];
  }
}

async function sizeFindings({ projections }: Backend, name: string): Promise<Finding[]> {
  const states = (await unlessUnavailable(projections.partitions(name, { count: MAX_SAMPLED_PARTITIONS }))) ?? [];
  return states
    .filter((state) => stateSizeOf(state) >= LIMITS.stateBytes / 2)
    .map((state) => {
      const subject = state.partition === "" ? "Its state" : `The state of "${state.partition}"`;
      const message = `${subject} is ${formatBytes(stateSizeOf(state))}, and faults above ${formatBytes(LIMITS.stateBytes)}.`;
      return warning("state-large", message, "Partition the state, or emit the details and keep only totals.");
    });
}

async function emitFindings(
  backend: Backend,
  name: string,
  source: string,
  replayed?: ReplaySummary,
): Promise<Finding[]> {
  if (!replayed?.emittedTo.size && !callsEmit(source)) return [];
  if ((await unlessUnavailable(backend.projections.config(name)))?.emitEnabled !== false) return [];
  return [
    warning(
      "emit-disabled",
      "The source emits, but emitEnabled is off, so the first emit faults.",
      allowEmitsAdvice(name),
    ),
  ];
}

async function userSkipFindings({ streams }: Backend, name: string): Promise<Finding[]> {
  const stream = projectionStream(name, "skipped");
  const found = await unlessUnavailable(findStream(streams, stream));
  if (typeof found !== "object" || !found.events) return [];
  const message = `It has been told to skip ${countOf(found.events, "event")}.`;
  return [note("skipped-by-hand", message, { purpose: "See which", action: { kind: "read-stream", stream } })];
}

/** Legacy features are left out, because the portability checks report them. */
function sourceFindings(projection: string, { warnings }: ReplaySummary, legacyWarnings: string[]): Finding[] {
  const advice: AdviceStep = { purpose: "Change the source", action: { kind: "update", projection } };
  return warnings
    .filter((text) => !legacyWarnings.includes(text))
    .map((text) => warning("source-warning", text, advice));
}

/** Returns undefined for a source that does not load. */
function tryCompile(source: string, dialect?: Dialect): Promise<Compiled | undefined> {
  return withCompiler(dialect, (compile) => compile(source)).catch((error) =>
    hasCode(error, "invalid") ? undefined : Promise.reject(error),
  );
}

/** A server reports no definition for a source that it rejects. If the source loads here, a portability check may say why. */
async function rejectedSourceFindings(
  backend: Backend,
  status: ProjectionStatus,
  source: string,
  dialect?: Dialect,
): Promise<Finding[]> {
  const compiled = await tryCompile(source, dialect);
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
  if (!definition) return source === undefined ? [] : rejectedSourceFindings(backend, status, source, dialect);
  const inputs = inputsOf(definition);
  const [types, replayed, compiled] = await Promise.all([
    sampleTypes(streams, inputs),
    source === undefined ? undefined : replayFirstEvents(backend, { source, name, dialect }, signal),
    source === undefined ? undefined : tryCompile(source, dialect),
  ]);
  const legacyWarnings = compiled?.legacyWarnings ?? [];
  signal?.throwIfAborted();
  const findings = await Promise.all([
    inputFindings(backend, inputs),
    definition.eventTypes?.length ? handlerFindings(streams, name, definition.eventTypes, types) : [],
    // V2 does not fault on a forbidden emit, and listing its partitions reads all of its output.
    status.v2 ? [] : emitFindings(backend, name, source ?? "", replayed),
    engineV2Findings(backend, status, replayed?.fault),
    replayed ? [...sourceFindings(name, replayed, legacyWarnings), ...skipFindings(replayed)] : [],
    portabilityFindings(backend, {
      name,
      mode,
      status,
      definition,
      source: source ?? "",
      legacyWarnings,
      replay: async () => replayed,
    }),
    status.v2 ? [] : sizeFindings(backend, name),
    userSkipFindings(backend, name),
  ]);
  const sampleText = [
    `the types of the newest ${countOf(types.events, "event")}`,
    `a replay of the first ${countOf(replayed?.events ?? 0, "event")}`,
    ...(status.v2 ? [] : [`and the sizes of up to ${MAX_SAMPLED_PARTITIONS} partitions`]),
  ].join(", ");
  return [
    ...findings.flat(),
    note("sample", `This is based on a sample: ${sampleText}.`, {
      purpose: "Replay every event to be sure",
      action: { kind: "debug", projection: name },
    }),
  ];
}

/** Finds why a projection may not be doing what was meant, the most severe finding first. It writes nothing. */
export async function explain(backend: Backend, name: string, options: ExplainOptions = {}): Promise<Finding[]> {
  const status = await measureRate(backend.projections, name, options.signal);
  const health = await healthFindings(backend, status);
  const isReportedAsStuck = health.some(({ code }) => code === REPEATED_VERSION_FINDING.code);
  if (!isReportedAsStuck && hasRepeatedVersion(status, await lastDefinitionEvent(backend.streams, name)))
    health.push(REPEATED_VERSION_FINDING);
  const sampled = isSystemProjection(name) ? [] : await sampleFindings(backend, status, options);
  // Where a fault and the sample find the same thing, the fault is kept, because it names the event.
  const others = sampled.filter(({ code }) => !health.some((finding) => finding.code === code));
  return sortBySeverity([...health, ...(status.v2 ? others.map(withoutResetAdvice) : others)]);
}
