import { setTimeout as sleep } from "node:timers/promises";
import type { CreateOptions, Projections, Streams } from "../model/backend.ts";
import { type Input, inputsOf, type ProjectionDefinition } from "../model/definition.ts";
import { EstuiError, hasCode } from "../model/errors.ts";
import { checkConfig } from "../model/projection-config.ts";
import { isEnabled, isSystemProjection, type ProjectionStatus, phaseOf } from "../model/projection-status.ts";
import { stopFirst } from "../model/refusals.ts";
import { configJson, configOf, definitionOf, memberOf } from "../wire/http-projections.ts";
import { faultingEvent } from "./faults.ts";
import { LagMeter } from "./lag-meter.ts";
import type { ApiCall, ProjectionApi } from "./projection-api.ts";
import { ProjectionOutputs } from "./projection-outputs.ts";
import { statusOfJson } from "./statistics.ts";

export const NO_LOG = "A server keeps no log for a projection. What log() writes is in the server's own log file.";

export const NO_SKIP =
  "A server cannot safely be moved past an event. Update the source so that it passes over that event.";

const DELETION_MS = 2_000;

function creation(
  name: string,
  { mode = "Continuous", emit, track, stopped, checkpoints, from }: CreateOptions,
): ApiCall {
  if (from === "end") throw new EstuiError("unsupported", "On a server a projection always starts at the first event.");
  const parameters = {
    name,
    enabled: !stopped,
    emit,
    trackemittedstreams: track,
    checkpoints: mode === "OneTime" ? checkpoints : undefined,
  };
  return { method: "POST", name, path: `/projections/${mode.toLowerCase()}`, parameters };
}

export function remoteProjections(api: ProjectionApi, streams: Pick<Streams, "read" | "scan" | "info">): Projections {
  const meters = new Map<string, { stamp: string; inputs: Input[]; meter?: LagMeter }>();
  const send = async (call: ApiCall): Promise<void> => {
    meters.delete(call.name ?? "");
    await api.text(call);
  };
  const command = (verb: string) => (name: string) => send({ method: "POST", name, path: `/command/${verb}` });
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

  async function measured(status: ProjectionStatus): Promise<ProjectionStatus> {
    const { name, version, epoch } = status;
    const stamp = `${version}:${epoch}`;
    if (meters.get(name)?.stamp !== stamp) {
      const declared = await definition(name);
      // A system projection takes links too, but those of its own kind are in system streams, which it passes over.
      meters.set(name, {
        stamp,
        inputs: declared ? inputsOf(declared) : [],
        meter:
          declared &&
          new LagMeter(streams, isSystemProjection(name) ? { ...declared, includesLinks: false } : declared),
      });
    }
    const { meter, inputs = [] } = meters.get(name) ?? {};
    const withLag = (await meter?.measure(status)) ?? status;
    if (!status.fault || status.fault.event) return withLag;
    return { ...withLag, fault: { ...status.fault, event: await faultingEvent(streams, inputs, status) } };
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
      return withLag
        ? Promise.all(
            statuses.map((status) =>
              measured(status).catch((error) =>
                hasCode(error, "unsupported", "not-found") ? status : Promise.reject(error),
              ),
            ),
          )
        : statuses;
    },
    status: async (name) => measured(await plainStatus(name)),
    source: (name) => api.text({ name, path: "/query" }),
    partitions: (name, page) => outputs.partitions(name, page),
    emitted: (name, page) => outputs.emitted(name, page),
    async log(name) {
      await plainStatus(name);
      throw new EstuiError("unsupported", NO_LOG);
    },
    create: async (name, source, options = {}) => send({ ...creation(name, options), body: source }),
    async update(name, source, { emit, reset } = {}) {
      const replace = (): Promise<void> =>
        send({ method: "PUT", name, path: "/query", parameters: { emit }, body: source });
      if (!reset) return replace();
      // Stopped meanwhile, or the new source would run on the old state, and emit, before the reset came.
      const { status } = await plainStatus(name);
      const wasEnabled = isEnabled(status);
      if (wasEnabled) await command("disable")(name);
      try {
        await replace();
        await command("reset")(name);
      } finally {
        if (wasEnabled) await command("enable")(name);
      }
    },
    async setConfig(name, config) {
      if (phaseOf((await plainStatus(name)).status) === "running")
        throw stopFirst(name, "before changing its settings");
      // A server takes a threshold of zero, and then never starts the projection.
      checkConfig(config);
      await send({ method: "PUT", name, path: "/config", body: JSON.stringify(configJson(config)) });
    },
    start: command("enable"),
    stop: command("disable"),
    abort: command("abort"),
    reset: command("reset"),
    skip: () => Promise.reject(new EstuiError("unsupported", NO_SKIP)),
    async delete(name, { emitted, state, checkpoints } = {}) {
      const parameters = {
        deleteEmittedStreams: emitted,
        deleteStateStream: state,
        deleteCheckpointStream: checkpoints,
      };
      await send({ method: "DELETE", name, parameters });
      // A server answers while it still lists the projection, as `Deleting`, and its name is still taken.
      const isListed = (): Promise<boolean> =>
        plainStatus(name).then(
          ({ status }) => status.startsWith("Deleting"),
          () => false,
        );
      for (const deadline = Date.now() + DELETION_MS; Date.now() < deadline && (await isListed()); ) await sleep(20);
    },
    restartSubsystem: () => send({ method: "POST", path: "/projections/restart" }),
  };
}
