import { EstuiError, hasCode } from "../../model/errors.ts";
import { type Input, inputsOf, type ProjectionDefinition } from "../../model/projections/definition.ts";
import { isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { indexerOf, staleIndexAmong } from "../../model/projections/stale-index.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { configOf, definitionOf, memberOf } from "../../wire/http-projections.ts";
import { faultingEvent } from "./faults.ts";
import { LagMeter } from "./lag-meter.ts";
import type { ProjectionApi } from "./projection-api.ts";
import { projectionCommands } from "./projection-commands.ts";
import { ProjectionOutputs } from "./projection-outputs.ts";
import { statusOfJson } from "./statistics.ts";

export const NO_LOG = "A server keeps no log for a projection. What log() writes is in the server's own log file.";

/** What is kept about one version of a projection, to measure its lag. */
interface Metering {
  stamp: string;
  inputs: Input[];
  meter?: LagMeter;
}

/** Catches the failure to look at a projection that has just been deleted, or that the server cannot be asked about. */
function orElse<Fallback>(fallback: Fallback): (error: unknown) => Fallback {
  return (error) => {
    if (hasCode(error, "unsupported", "not-found")) return fallback;
    throw error;
  };
}

export function remoteProjections(
  api: ProjectionApi,
  streams: Pick<Streams, "read" | "scan" | "info" | "append">,
): Projections {
  const meters = new Map<string, Metering>();
  const saved =
    (kind: string) =>
    async (name: string, partition = "") =>
      (await api.text({ name, path: `/${kind}`, parameters: { partition: partition || undefined } })) || undefined;
  const plainStatus = async (name: string): Promise<ProjectionStatus> => statusOfJson(await api.json({ name }));

  async function definition(name: string): Promise<ProjectionDefinition | undefined> {
    const declared = definitionOf(
      memberOf(await api.json({ name, path: "/query", parameters: { config: "yes" } }), "definition"),
    );
    return inputsOf(declared).length === 0 ? undefined : declared;
  }

  async function meterOf({ name, version, epoch }: ProjectionStatus): Promise<Metering> {
    const stamp = `${version}:${epoch}`;
    const known = meters.get(name);
    if (known?.stamp === stamp) return known;
    const declared = await definition(name);
    // A system projection takes links too, but those of its own kind are in system streams, which it passes over.
    const counted = declared && isSystemProjection(name) ? { ...declared, includesLinks: false } : declared;
    const metering = {
      stamp,
      inputs: declared ? inputsOf(declared) : [],
      meter: counted && new LagMeter(streams, counted),
    };
    meters.set(name, metering);
    return metering;
  }

  async function measured(status: ProjectionStatus): Promise<ProjectionStatus> {
    const { meter, inputs } = await meterOf(status);
    const withLag = (await meter?.measure(status)) ?? status;
    if (!status.fault || status.fault.event) return withLag;
    return { ...withLag, fault: { ...status.fault, event: await faultingEvent(streams, inputs, status) } };
  }

  function withStaleIndex(status: ProjectionStatus, others: (ProjectionStatus | undefined)[]): ProjectionStatus {
    const inputs = (meters.get(status.name)?.inputs ?? []).map(({ stream }) => stream);
    const staleIndex = staleIndexAmong(inputs, (name) => others.find((other) => other?.name === name));
    return staleIndex ? { ...status, staleIndex } : status;
  }

  const looks = {
    status: plainStatus,
    definition,
    config: async (name: string) => configOf(await api.json({ name, path: "/config" })),
    state: saved("state"),
    result: saved("result"),
  };
  const outputs = new ProjectionOutputs(streams, looks);
  return {
    ...looks,
    async list({ withLag = false } = {}) {
      const listed = memberOf(await api.json({ path: "/projections/any" }), "projections");
      const statuses = (Array.isArray(listed) ? listed : [])
        .map(statusOfJson)
        .sort((a, b) => (a.name < b.name ? -1 : 1));
      if (!withLag) return statuses;
      const all = await Promise.all(statuses.map((status) => measured(status).catch(orElse(status))));
      return all.map((status) => withStaleIndex(status, all));
    },
    async status(name) {
      const status = await plainStatus(name);
      const indexers = new Set((await meterOf(status)).inputs.flatMap(({ stream }) => indexerOf(stream) ?? []));
      // The indexes come first. Otherwise one could catch up after its stream was read, and both would seem complete.
      const indexes = await Promise.all(
        [...indexers].map((indexer) => plainStatus(indexer).then(measured).catch(orElse(undefined))),
      );
      return withStaleIndex(await measured(status), indexes);
    },
    source: (name) => api.text({ name, path: "/query" }),
    partitions: (name, page) => outputs.partitions(name, page),
    emitted: (name, page) => outputs.emitted(name, page),
    async log(name) {
      await plainStatus(name);
      throw new EstuiError("unsupported", NO_LOG);
    },
    ...projectionCommands(api, streams, plainStatus, (name) => meters.delete(name)),
  };
}
