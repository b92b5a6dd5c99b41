import { mustBeStoppedError } from "../../model/backend-errors.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { engineVersionOf } from "../../model/projections/engine-choice.ts";
import { checkConfig } from "../../model/projections/projection-config.ts";
import {
  isEnabled,
  isSystemProjection,
  type ProjectionStatus,
  phaseOf,
} from "../../model/projections/projection-status.ts";
import type { CreateOptions, Projections } from "../../model/projections/projections.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { configJson, memberOf } from "../../wire/http-projections.ts";
import { CommandGate, type GateOptions, pollUntil } from "./command-gate.ts";
import type { ProjectionApi, ProjectionRequest } from "./projection-api.ts";

export const NO_SKIP_MESSAGE =
  "A server cannot safely be moved past an event. Update the source so that it ignores that event.";

const RESTART_TIMEOUT_MS = 60_000;
/** A server drops requests that arrive while its projections restart, so each probe has a short timeout. */
const RESTART_PROBE_TIMEOUT_MS = 1_500;

type ProjectionCommandMethods = Pick<
  Projections,
  "create" | "update" | "setConfig" | "start" | "stop" | "abort" | "reset" | "skip" | "delete" | "restartSubsystem"
>;

function buildCreateRequest(
  name: string,
  { mode = "Continuous", emit, track, stopped, checkpoints, from, engine }: CreateOptions,
): ProjectionRequest {
  if (from === "end") throw new EstuiError("unsupported", "On a server a projection always starts at the first event.");
  const parameters = {
    name,
    enabled: !stopped,
    emit,
    trackemittedstreams: track,
    checkpoints: mode === "OneTime" ? checkpoints : undefined,
    engineversion: engine === "v2" ? String(engineVersionOf(engine)) : undefined,
  };
  return { method: "POST", name, path: `/projections/${mode.toLowerCase()}`, parameters };
}

/** Creates the methods that change a projection on a server. Each settles only when the next is safe to send. */
export function createProjectionCommands(
  api: ProjectionApi,
  streams: Pick<Streams, "read" | "append">,
  fetchStatus: (name: string) => Promise<ProjectionStatus>,
  defaultTimeout: () => Promise<number>,
  onChange: (name: string) => void,
): ProjectionCommandMethods {
  const gate = new CommandGate(streams, fetchStatus);
  const send = async (name: string, request: ProjectionRequest): Promise<void> => {
    onChange(name);
    await api.requestText({ ...request, name });
  };
  const sendCommand = (name: string, verb: string, options?: GateOptions): Promise<void> =>
    gate.sendWhenReady(name, () => send(name, { method: "POST", path: `/command/${verb}` }), options);

  async function assertCanRerun({ name, mode }: ProjectionStatus): Promise<void> {
    if (mode !== "OneTime" || (await api.isEstui())) return;
    const definition = await api.requestJson({ name, path: "/query", parameters: { config: "yes" } });
    if (memberOf(definition, "checkpointsEnabled") !== true) return;
    const cause = `"${name}" is one-time and keeps checkpoints, and a server hangs when it runs such a projection again`;
    throw new EstuiError("unsupported", `${cause}. Create it again under another name.`);
  }

  async function update(
    name: string,
    source: string,
    { emit, reset }: { emit?: boolean; reset?: boolean } = {},
  ): Promise<void> {
    const before = await gate.waitUntilReady(name);
    // A server resets a completed projection at any update.
    if (reset || phaseOf(before.status) === "completed") await assertCanRerun(before);
    const replaceSource = (): Promise<void> =>
      gate.sendWhenReady(name, () => send(name, { method: "PUT", path: "/query", parameters: { emit }, body: source }));
    if (!reset) return replaceSource();
    // The projection is stopped first. Otherwise the new source would run on the old state, and emit, before the reset.
    const wasEnabled = isEnabled(before.status);
    if (wasEnabled) await sendCommand(name, "disable");
    try {
      await replaceSource();
      await sendCommand(name, "reset");
    } finally {
      if (wasEnabled) await sendCommand(name, "enable");
    }
  }

  /** A server responds to a delete while it still lists the projection, and while the name is still taken. */
  async function waitUntilGone(name: string): Promise<void> {
    const isGone = (): Promise<boolean> =>
      fetchStatus(name).then(
        () => false,
        (error) => hasCode(error, "not-found") || Promise.reject(error),
      );
    if (await pollUntil(isGone)) return;
    throw new EstuiError("unavailable", `The server has begun to delete "${name}", but still lists it.`);
  }

  return {
    create: async (name, source, options = {}) => send(name, { ...buildCreateRequest(name, options), body: source }),
    update,
    setConfig: (name, config) =>
      gate.sendWhenReady(
        name,
        async ({ status }) => {
          if (phaseOf(status) === "running") throw mustBeStoppedError(name, "before changing its settings");
          // A server accepts a threshold of zero, and then never starts the projection.
          checkConfig(config);
          const json = configJson(config, isSystemProjection(name) ? undefined : await defaultTimeout());
          await send(name, { method: "PUT", path: "/config", body: JSON.stringify(json) });
        },
        { respondsEarly: true },
      ),
    start: (name) =>
      gate.sendWhenReady(name, async (status) => {
        if (status.status.includes("Writing results") && phaseOf(status.status) !== "running")
          await assertCanRerun(status);
        await send(name, { method: "POST", path: "/command/enable" });
      }),
    stop: (name) => sendCommand(name, "disable"),
    abort: (name) => sendCommand(name, "abort", { interruptsStop: true }),
    reset: (name) =>
      gate.sendWhenReady(name, async (status) => {
        await assertCanRerun(status);
        await send(name, { method: "POST", path: "/command/reset" });
      }),
    skip: () => Promise.reject(new EstuiError("unsupported", NO_SKIP_MESSAGE)),
    delete: (name, { emitted, state, checkpoints } = {}) =>
      gate.sendWhenReady(name, async () => {
        const parameters = {
          deleteEmittedStreams: emitted,
          deleteStateStream: state,
          deleteCheckpointStream: checkpoints,
        };
        await send(name, { method: "DELETE", parameters });
        await waitUntilGone(name);
      }),
    async restartSubsystem() {
      await api.requestText({ method: "POST", path: "/projections/restart" });
      const isResponding = (): Promise<boolean> =>
        api.requestText({ path: "/projections/any", timeoutMs: RESTART_PROBE_TIMEOUT_MS }).then(
          () => true,
          (error) => (hasCode(error, "unavailable") ? false : Promise.reject(error)),
        );
      if (await pollUntil(isResponding, RESTART_TIMEOUT_MS)) return;
      throw new EstuiError("unavailable", "The server began to restart its projections, and they have not come back.");
    },
  };
}
