import { EstuiError, hasCode } from "../../model/errors.ts";
import { checkConfig } from "../../model/projections/projection-config.ts";
import { isEnabled, type ProjectionStatus, phaseOf } from "../../model/projections/projection-status.ts";
import type { CreateOptions, Projections } from "../../model/projections/projections.ts";
import { stopFirst } from "../../model/refusals.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { configJson, memberOf } from "../../wire/http-projections.ts";
import { CommandGate, type GateOptions, pollUntil } from "./command-gate.ts";
import type { ApiCall, ProjectionApi } from "./projection-api.ts";

export const NO_SKIP =
  "A server cannot safely be moved past an event. Update the source so that it passes over that event.";

const RESTART_MS = 60_000;
/** A server drops the requests that arrive while its projections restart, so each is given up on soon. */
const RESTART_PROBE_MS = 1_500;

type Commands = Pick<
  Projections,
  "create" | "update" | "setConfig" | "start" | "stop" | "abort" | "reset" | "skip" | "delete" | "restartSubsystem"
>;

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

/** The calls that change a projection on a server. Each settles only when the next is safe to send. */
export function projectionCommands(
  api: ProjectionApi,
  streams: Pick<Streams, "read" | "append">,
  statusOf: (name: string) => Promise<ProjectionStatus>,
  onChange: (name: string) => void,
): Commands {
  const gate = new CommandGate(streams, statusOf);
  const send = async (name: string, call: ApiCall): Promise<void> => {
    onChange(name);
    await api.text({ ...call, name });
  };
  const command = (name: string, verb: string, options?: GateOptions): Promise<void> =>
    gate.pass(name, () => send(name, { method: "POST", path: `/command/${verb}` }), options);

  async function refuseHangingRerun({ name, mode }: ProjectionStatus): Promise<void> {
    if (mode !== "OneTime" || (await api.isEstui())) return;
    const definition = await api.json({ name, path: "/query", parameters: { config: "yes" } });
    if (memberOf(definition, "checkpointsEnabled") !== true) return;
    const cause = `"${name}" is one-time and keeps checkpoints, and a server hangs when it runs such a projection again`;
    throw new EstuiError("unsupported", `${cause}. Create it anew under another name.`);
  }

  async function update(
    name: string,
    source: string,
    { emit, reset }: { emit?: boolean; reset?: boolean } = {},
  ): Promise<void> {
    const before = await gate.readyStatus(name);
    // A server resets a completed projection at any update.
    if (reset || phaseOf(before.status) === "completed") await refuseHangingRerun(before);
    const replace = (): Promise<void> =>
      gate.pass(name, () => send(name, { method: "PUT", path: "/query", parameters: { emit }, body: source }));
    if (!reset) return replace();
    // Stopped meanwhile, or the new source would run on the old state, and emit, before the reset came.
    const wasEnabled = isEnabled(before.status);
    if (wasEnabled) await command(name, "disable");
    try {
      await replace();
      await command(name, "reset");
    } finally {
      if (wasEnabled) await command(name, "enable");
    }
  }

  /** A server answers a delete while it still lists the projection, and its name is still taken. */
  async function waitUntilGone(name: string): Promise<void> {
    const isGone = (): Promise<boolean> =>
      statusOf(name).then(
        () => false,
        (error) => hasCode(error, "not-found") || Promise.reject(error),
      );
    if (await pollUntil(isGone)) return;
    throw new EstuiError("unavailable", `The server has begun to delete "${name}", but still lists it.`);
  }

  return {
    create: async (name, source, options = {}) => send(name, { ...creation(name, options), body: source }),
    update,
    setConfig: (name, config) =>
      gate.pass(
        name,
        async ({ status }) => {
          if (phaseOf(status) === "running") throw stopFirst(name, "before changing its settings");
          // A server takes a threshold of zero, and then never starts the projection.
          checkConfig(config);
          await send(name, { method: "PUT", path: "/config", body: JSON.stringify(configJson(config)) });
        },
        { answersEarly: true },
      ),
    start: (name) =>
      gate.pass(name, async (status) => {
        if (status.status.includes("Writing results") && phaseOf(status.status) !== "running")
          await refuseHangingRerun(status);
        await send(name, { method: "POST", path: "/command/enable" });
      }),
    stop: (name) => command(name, "disable"),
    abort: (name) => command(name, "abort", { interruptsStop: true }),
    reset: (name) =>
      gate.pass(name, async (status) => {
        await refuseHangingRerun(status);
        await send(name, { method: "POST", path: "/command/reset" });
      }),
    skip: () => Promise.reject(new EstuiError("unsupported", NO_SKIP)),
    delete: (name, { emitted, state, checkpoints } = {}) =>
      gate.pass(name, async () => {
        const parameters = {
          deleteEmittedStreams: emitted,
          deleteStateStream: state,
          deleteCheckpointStream: checkpoints,
        };
        await send(name, { method: "DELETE", parameters });
        await waitUntilGone(name);
      }),
    async restartSubsystem() {
      await api.text({ method: "POST", path: "/projections/restart" });
      const answers = (): Promise<boolean> =>
        api.text({ path: "/projections/any", timeoutMs: RESTART_PROBE_MS }).then(
          () => true,
          (error) => (hasCode(error, "unavailable") ? false : Promise.reject(error)),
        );
      if (await pollUntil(answers, RESTART_MS)) return;
      throw new EstuiError("unavailable", "The server began to restart its projections, and they have not come back.");
    },
  };
}
