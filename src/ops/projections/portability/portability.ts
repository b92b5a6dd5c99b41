import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import { membersOf } from "../../../model/json.ts";
import { inputsOf, type ProjectionDefinition, resultStreamOf } from "../../../model/projections/definition.ts";
import { type ProjectionMode, type ProjectionStatus, phaseOf } from "../../../model/projections/projection-status.ts";
import { isMetadataStream } from "../../../model/streams/stream-names.ts";
import { mapFewAtOnce } from "../../at-once.ts";
import { unlessUnavailable } from "../../unless-unavailable.ts";
import type { Finding } from "../explain/finding.ts";
import type { Replay } from "../explain/sample.ts";
import { type Evidence, PORTABILITY_CHECKS } from "./checks.ts";
import { type SourceFacts, sourceFactsOf } from "./source-facts.ts";

export interface PortabilitySubject {
  name: string;
  source: string;
  definition: ProjectionDefinition;
  mode: ProjectionMode;
  warnings: string[];
  /** Absent for a projection that the backend does not have yet. */
  status?: ProjectionStatus;
  /** Folds the first events of its input. It is called only when the source alone cannot settle a check. */
  replay(): Promise<Replay | undefined>;
}

const MAX_OUTPUTS = 100;
/** With fewer, the time that it takes to start a sandbox would pass for a slow handler. */
const MIN_TIMED_EVENTS = 50;

/** What a server itself writes as the `$acl` of an emitted stream, and of one that starts with `$`. */
const SERVER_ACLS = ["{}", '{"$r":"$all","$mr":"$all"}'];

function needsReplay({ emits }: SourceFacts, definition: ProjectionDefinition): boolean {
  const { partitioning, outputsState, eventTypes, allStreams } = definition;
  if (emits.some(({ stream }) => !stream.isWhole) || partitioning === "custom") return true;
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

async function outputsOf(
  backend: Backend,
  subject: PortabilitySubject,
  facts: SourceFacts,
  replay?: Replay,
): Promise<string[]> {
  const { name, definition, mode, status } = subject;
  const written = status && (await unlessUnavailable(backend.projections.emitted(name, { count: MAX_OUTPUTS })));
  const partitions = definition.outputsState || mode === "OneTime" ? ["", ...(replay?.partitions ?? [])] : [];
  const streams = new Set([
    ...facts.emits.flatMap(({ stream }) => (stream.isWhole ? stream.text : [])),
    ...(replay?.emittedTo ?? []),
    ...partitions.map((partition) => resultStreamOf(name, definition, partition)),
    ...(written ?? []).map(({ stream }) => stream),
  ]);
  return [...streams].filter((stream) => stream !== "" && !isMetadataStream(stream)).slice(0, MAX_OUTPUTS);
}

/** What only the embedded engine's own running of a projection can show. */
async function embeddedEvidence(
  backend: Backend,
  { name, definition, status }: PortabilitySubject,
): Promise<Pick<Evidence, "isFedByStoppedIndex" | "shareOfTimeout">> {
  if ((await backend.info()).engine === "server") return { isFedByStoppedIndex: false };
  const { projections } = backend;
  const isFedByStoppedIndex =
    inputsOf(definition).some(({ isCategory }) => isCategory) &&
    phaseOf((await projections.status("$by_category")).status) === "stopped";
  if (!status || status.eventsProcessedAfterRestart < MIN_TIMED_EVENTS) return { isFedByStoppedIndex };
  const averageMs = status.coreProcessingTime / status.eventsProcessedAfterRestart;
  return {
    isFedByStoppedIndex,
    shareOfTimeout: averageMs / (await projections.config(name)).projectionExecutionTimeout,
  };
}

/** How a server would treat a projection differently from the embedded engine. It writes nothing. Remedies say NAME. */
export async function portabilityFindings(backend: Backend, subject: PortabilitySubject): Promise<Finding[]> {
  const { source, definition, mode, warnings, status } = subject;
  const facts = sourceFactsOf(source);
  const replay = needsReplay(facts, definition) ? await subject.replay() : undefined;
  const outputs = await outputsOf(backend, subject, facts, replay);
  const hasMetadata = await mapFewAtOnce(outputs, (stream) => hasUserMetadata(backend, stream));
  const evidence: Evidence = {
    ...facts,
    ...(await embeddedEvidence(backend, subject)),
    definition,
    mode,
    keepsCheckpoints: status?.checkpoint !== undefined,
    warnings,
    replay,
    outputsWithMetadata: outputs.filter((_, index) => hasMetadata[index]),
  };
  return PORTABILITY_CHECKS.flatMap(({ code, severity, remedy, difference }) =>
    [difference(evidence) || []]
      .flat()
      .map((message): Finding => ({ code, severity, message, remedy, portability: true })),
  );
}
