import { mapConcurrently } from "../../../model/async/map-concurrently.ts";
import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import { membersOf } from "../../../model/json.ts";
import { inputsOf, type ProjectionDefinition, resultStreamOf } from "../../../model/projections/definition.ts";
import {
  type ProjectionEngine,
  type ProjectionMode,
  type ProjectionStatus,
  phaseOf,
} from "../../../model/projections/projection-status.ts";
import { isMetadataStream } from "../../../model/streams/stream-names.ts";
import { unlessUnavailable } from "../../unless-unavailable.ts";
import type { Finding } from "../explain/finding.ts";
import type { ReplaySummary } from "../explain/sample.ts";
import { PORTABILITY_CHECKS, type ProjectionFacts } from "./checks.ts";
import { type SourceFacts, sourceFactsOf } from "./source-facts.ts";
import { V2_CHECKS } from "./v2-checks.ts";

/** The projection to check. */
export interface CheckedProjection {
  name: string;
  source: string;
  definition: ProjectionDefinition;
  mode: ProjectionMode;
  legacyWarnings: string[];
  /** The engine and the emit setting that a deploy will give it. By default, those that it has. */
  engine?: ProjectionEngine;
  isEmitEnabled?: boolean;
  /** Absent for a projection that the backend does not have yet. */
  status?: ProjectionStatus;
  /** Folds the first events of its input. It is called only when the source alone cannot settle a check. */
  replay(): Promise<ReplaySummary | undefined>;
}

const MAX_OUTPUTS = 100;
/** With fewer events, the time to start a sandbox would look like a slow handler. */
const MIN_TIMED_EVENTS = 50;

/** What a server itself writes as the `$acl` of an emitted stream, and of one that starts with `$`. */
const SERVER_ACLS = ["{}", '{"$r":"$all","$mr":"$all"}'];

function needsReplay({ emits }: SourceFacts, definition: ProjectionDefinition): boolean {
  const { partitioning, outputsState, eventTypes, allStreams } = definition;
  if (emits.some(({ stream }) => !stream.isComplete) || partitioning === "custom") return true;
  return (partitioning !== "none" && outputsState) || (eventTypes === null && !allStreams);
}

async function hasUserMetadata({ streams }: Backend, stream: string): Promise<boolean> {
  const json = await streams
    .metadata(stream)
    .catch((error) => (hasCode(error, "access-denied", "stream-deleted", "invalid") ? "" : Promise.reject(error)));
  // Deletes and resets write `$tb`, on both backends.
  return Object.entries(membersOf(json ?? "")).some(
    ([key, value]) => key !== "$tb" && !(key === "$acl" && SERVER_ACLS.includes(JSON.stringify(value))),
  );
}

async function findOutputStreams(
  backend: Backend,
  projection: CheckedProjection,
  facts: SourceFacts,
  replay?: ReplaySummary,
): Promise<string[]> {
  const { name, definition, mode, status } = projection;
  const written = status && (await unlessUnavailable(backend.projections.emitted(name, { count: MAX_OUTPUTS })));
  const partitions = definition.outputsState || mode === "OneTime" ? ["", ...(replay?.partitions ?? [])] : [];
  const streams = new Set([
    ...facts.emits.flatMap(({ stream }) => (stream.isComplete ? stream.text : [])),
    ...(replay?.emittedTo ?? []),
    ...partitions.map((partition) => resultStreamOf(name, definition, partition)),
    ...(written ?? []).map(({ stream }) => stream),
  ]);
  return [...streams].filter((stream) => stream !== "" && !isMetadataStream(stream)).slice(0, MAX_OUTPUTS);
}

/** Returns the facts that are known only when the embedded engine runs the projection. */
async function readEmbeddedFacts(
  backend: Backend,
  { name, definition, status }: CheckedProjection,
): Promise<Pick<ProjectionFacts, "readsStoppedIndex" | "shareOfTimeout">> {
  if ((await backend.info()).engine === "server") return { readsStoppedIndex: false };
  const { projections } = backend;
  const readsStoppedIndex =
    inputsOf(definition).some(({ isCategory }) => isCategory) &&
    phaseOf((await projections.status("$by_category")).status) === "stopped";
  if (!status || status.eventsProcessedAfterRestart < MIN_TIMED_EVENTS) return { readsStoppedIndex: readsStoppedIndex };
  const averageMs = status.coreProcessingTime / status.eventsProcessedAfterRestart;
  return {
    readsStoppedIndex: readsStoppedIndex,
    shareOfTimeout: averageMs / (await projections.config(name)).projectionExecutionTimeout,
  };
}

/** Finds how a server would treat a projection differently from the embedded engine. It writes nothing. */
export async function portabilityFindings(backend: Backend, projection: CheckedProjection): Promise<Finding[]> {
  const { name, source, definition, mode, legacyWarnings, status } = projection;
  const sourceFacts = sourceFactsOf(source);
  const replay = needsReplay(sourceFacts, definition) ? await projection.replay() : undefined;
  const isV2 = (projection.engine ?? status?.engine) === "v2";
  // V2 leaves the metadata of its output streams alone.
  const outputs = isV2 ? [] : await findOutputStreams(backend, projection, sourceFacts, replay);
  const config = isV2 && status ? await unlessUnavailable(backend.projections.config(name)) : undefined;
  const hasMetadata = await mapConcurrently(outputs, (stream) => hasUserMetadata(backend, stream));
  const facts: ProjectionFacts = {
    ...sourceFacts,
    ...(await readEmbeddedFacts(backend, projection)),
    definition,
    mode,
    keepsCheckpoints: status?.checkpoint !== undefined,
    isEmitEnabled: projection.isEmitEnabled ?? config?.emitEnabled,
    legacyWarnings,
    replay,
    outputsWithMetadata: outputs.filter((_, index) => hasMetadata[index]),
  };
  return [...PORTABILITY_CHECKS, ...(isV2 ? V2_CHECKS : [])].flatMap(({ code, severity, advice, difference }) =>
    [difference(facts) || []].flat().map(
      (message): Finding => ({
        code,
        severity,
        message,
        advice: [typeof advice === "string" ? advice : advice(name)],
        portability: true,
      }),
    ),
  );
}
