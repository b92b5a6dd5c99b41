import { MAX_CONCURRENT_READS, mapConcurrently } from "../../model/async/map-concurrently.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { type Input, inputsOf, type ProjectionDefinition } from "../../model/projections/definition.ts";
import type { LocalFolder } from "../../model/projections/local-folder.ts";
import type { ProjectionConfig } from "../../model/projections/projection-config.ts";
import { isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { indexingProjectionOf, staleIndexAmong } from "../../model/projections/stale-index.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { memberOf, parseProjectionConfig, parseProjectionDefinition } from "../../wire/http-projections.ts";
import { createDefaultTimeoutReader } from "./default-timeout.ts";
import { faultingEvent } from "./faults.ts";
import { LagMeter } from "./lag-meter.ts";
import type { ProjectionApi } from "./projection-api.ts";
import { createProjectionCommands } from "./projection-commands.ts";
import { ProjectionOutputs } from "./projection-outputs.ts";
import { type InputReader, shareReads } from "./shared-reads.ts";
import { statusOfJson } from "./statistics.ts";
import { withEngineV2 } from "./v2/with-engine-v2.ts";

export const NO_LOG_MESSAGE =
  "A server keeps no log for a projection. What log() writes is in the server's own log file.";

/** What is cached for one version of a projection in order to measure its lag. */
interface CachedLagMeter {
  versionKey: string;
  inputs: Input[];
  meter?: LagMeter;
}

/**
 * Returns a `catch` handler that yields `fallback` if the projection has just been deleted, or the server does not
 * support the request for it.
 */
function fallBackTo<Fallback>(fallback: Fallback): (error: unknown) => Fallback {
  return (error) => {
    if (hasCode(error, "unsupported", "not-found")) return fallback;
    throw error;
  };
}

/**
 * Implements `Projections` on a server's HTTP API, and adds the lag and the faulting event, which it does not report.
 */
export function createRemoteProjections(
  api: ProjectionApi,
  streams: Pick<Streams, "read" | "scan" | "info">,
  leaderStreams: Pick<Streams, "read" | "append">,
  folder?: LocalFolder,
): Projections {
  const defaultTimeout = createDefaultTimeoutReader(api);
  const meters = new Map<string, CachedLagMeter>();
  const createPartitionGetter =
    (kind: string) =>
    async (name: string, partition = "") =>
      (await api.requestText({ name, path: `/${kind}`, parameters: { partition: partition || undefined } })) ||
      undefined;
  const fetchStatus = async (name: string): Promise<ProjectionStatus> => statusOfJson(await api.requestJson({ name }));

  async function definition(name: string): Promise<ProjectionDefinition | undefined> {
    const declared = parseProjectionDefinition(
      memberOf(await api.requestJson({ name, path: "/query", parameters: { config: "yes" } }), "definition"),
    );
    return inputsOf(declared).length === 0 ? undefined : declared;
  }

  async function config(name: string): Promise<ProjectionConfig> {
    // The timeout is for JavaScript, which a system projection does not run.
    const [json, timeoutMs] = await Promise.all([
      api.requestJson({ name, path: "/config" }),
      isSystemProjection(name) ? undefined : defaultTimeout(),
    ]);
    return parseProjectionConfig(json, timeoutMs);
  }

  async function loadLagMeter({ name, version, epoch }: ProjectionStatus): Promise<CachedLagMeter> {
    const versionKey = `${version}:${epoch}`;
    const cached = meters.get(name);
    if (cached?.versionKey === versionKey) return cached;
    const declared = await definition(name);
    // A system projection handles links too, but the links that system projections write are in system streams, which
    // it ignores.
    const counted = declared && isSystemProjection(name) ? { ...declared, includesLinks: false } : declared;
    const entry = {
      versionKey,
      inputs: declared ? inputsOf(declared) : [],
      meter: counted && new LagMeter(counted),
    };
    meters.set(name, entry);
    return entry;
  }

  async function addLagAndFaultingEvent(
    status: ProjectionStatus,
    reader: InputReader = streams,
  ): Promise<ProjectionStatus> {
    const { meter, inputs } = await loadLagMeter(status);
    const withLag = (await meter?.measure(status, reader)) ?? status;
    if (!status.fault || status.fault.event) return withLag;
    return { ...withLag, fault: { ...status.fault, event: await faultingEvent(streams, inputs, status) } };
  }

  function withStaleIndex(status: ProjectionStatus, others: (ProjectionStatus | undefined)[]): ProjectionStatus {
    const inputs = (meters.get(status.name)?.inputs ?? []).map(({ stream }) => stream);
    const staleIndex = staleIndexAmong(inputs, (name) => others.find((other) => other?.name === name));
    return staleIndex ? { ...status, staleIndex } : status;
  }

  const queries = {
    status: fetchStatus,
    definition,
    config,
    state: createPartitionGetter("state"),
    result: createPartitionGetter("result"),
  };
  const outputs = new ProjectionOutputs(streams, queries);
  const projections: Projections = {
    ...queries,
    async list({ withLag = false } = {}) {
      const listed = memberOf(await api.requestJson({ path: "/projections/any" }), "projections");
      const statuses = (Array.isArray(listed) ? listed : [])
        .map(statusOfJson)
        .sort((a, b) => (a.name < b.name ? -1 : 1));
      if (!withLag) return statuses;
      const reader = shareReads(streams);
      const measure = async (status: ProjectionStatus): Promise<ProjectionStatus> =>
        withLag === true || withLag.includes(status.name)
          ? addLagAndFaultingEvent(status, reader).catch(fallBackTo(status))
          : status;
      // Definitions and inputs are read on separate connections, so there is room for a window of each.
      const all = await mapConcurrently(statuses, measure, 2 * MAX_CONCURRENT_READS);
      return all.map((status) => withStaleIndex(status, all));
    },
    async status(name) {
      const status = await fetchStatus(name);
      const indexers = new Set(
        (await loadLagMeter(status)).inputs.flatMap(({ stream }) => indexingProjectionOf(stream) ?? []),
      );
      // The system projections are measured first. Otherwise one could catch up after its stream was read, and both it
      // and this projection would seem up to date.
      const indexes = await Promise.all(
        [...indexers].map((indexer) => fetchStatus(indexer).then(addLagAndFaultingEvent).catch(fallBackTo(undefined))),
      );
      return withStaleIndex(await addLagAndFaultingEvent(status), indexes);
    },
    source: (name) => api.requestText({ name, path: "/query" }),
    partitions: (name, page) => outputs.partitions(name, page),
    emitted: (name, page) => outputs.emitted(name, page),
    async log(name) {
      await fetchStatus(name);
      throw new EstuiError("unsupported", NO_LOG_MESSAGE);
    },
    ...createProjectionCommands(api, leaderStreams, fetchStatus, defaultTimeout, (name) => meters.delete(name)),
  };
  return withEngineV2(projections, api, { streams, folder, defaultTimeout });
}
