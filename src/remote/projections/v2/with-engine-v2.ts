import { MAX_CONCURRENT_READS, mapConcurrently } from "../../../model/async/map-concurrently.ts";
import { OneAtATime } from "../../../model/async/one-at-a-time.ts";
import { EstuiError, hasCode } from "../../../model/errors.ts";
import { membersOf } from "../../../model/json.ts";
import {
  checkEngineChoice,
  runsOnV2,
  type V2Request,
  v2RefusalError,
} from "../../../model/projections/engine-choice.ts";
import {
  isLoading,
  type ProjectionEngine,
  type ProjectionStatus,
  phaseOf,
} from "../../../model/projections/projection-status.ts";
import type { PartitionState, Projections } from "../../../model/projections/projections.ts";
import { lastDefinitionEvent } from "../../../model/projections/stuck.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { textOf } from "../../../model/text/text.ts";
import { pageOfNames } from "../../streams/name-list.ts";
import type { ProjectionApi } from "../projection-api.ts";
import { describeEmittedStream } from "../projection-outputs.ts";
import { statusOfJson } from "../statistics.ts";
import { V2Meter, type V2MeterContext, withUnmeasuredProgress } from "./v2-meter.ts";
import { V2Outputs } from "./v2-outputs.ts";

/** How long an engine that had to be looked up is trusted. It changes only if the projection is created anew. */
const ENGINE_TTL_MS = 30_000;

interface V2Context extends V2MeterContext {
  streams: Pick<Streams, "read" | "scan" | "info">;
}

/** Servers before 26.1 ignore the choice of an engine. `estui serve` has a version that is not a number. */
function assertHasV2(version: string): void {
  const [major = Number.NaN, minor = 0] = version.split(".").map((part) => Number.parseInt(part, 10));
  if (major < 26 || (major === 26 && minor < 1))
    throw new EstuiError(
      "unsupported",
      `Engine V2 needs a server from 26.1. This one is ${version}, and would use V1.`,
    );
}

function explainDenied(error: unknown): never {
  if (!hasCode(error, "access-denied")) throw error;
  const cause = "On engine V2, partitions and emitted streams are found in $all, which needs a user in $admins";
  throw new EstuiError("access-denied", `${cause}. You can still ask for a partition by its key.`);
}

/** Corrects `base`, which takes every projection for V1, wherever engine V2 reports less or ignores a request. */
export function withEngineV2(base: Projections, api: ProjectionApi, context: V2Context): Projections {
  const { streams } = context;
  const known = new Map<string, { meter: V2Meter; outputs: V2Outputs }>();
  const queues = new Map<string, OneAtATime>();
  const lookedUp = new Map<string, { engine?: ProjectionEngine; at: number }>();

  function stateOf(name: string): { meter: V2Meter; outputs: V2Outputs } {
    const state = known.get(name) ?? { meter: new V2Meter(name, context), outputs: new V2Outputs(streams, name) };
    known.set(name, state);
    return state;
  }

  async function lookUpEngine({ name, status }: ProjectionStatus): Promise<ProjectionEngine | undefined> {
    const updated = await lastDefinitionEvent(streams, name);
    if (updated) return membersOf(textOf(updated.data)).engineVersion === 2 ? "v2" : "v1";
    // For a user who may not read that: V1 would have statistics if its source had loaded.
    return phaseOf(status) !== "faulted" && !isLoading(status) && (await base.definition(name)) ? "v2" : undefined;
  }

  async function withEngine(status: ProjectionStatus): Promise<ProjectionStatus> {
    if (status.engine) return status;
    const cached = lookedUp.get(status.name);
    if (cached && performance.now() - cached.at < ENGINE_TTL_MS) return { ...status, engine: cached.engine };
    const engine = await lookUpEngine(status);
    if (!isLoading(status.status)) lookedUp.set(status.name, { engine, at: performance.now() });
    return { ...status, engine };
  }

  async function measure(reported: ProjectionStatus): Promise<ProjectionStatus> {
    const status = await withEngine(reported);
    return runsOnV2(status) ? stateOf(status.name).meter.measure(status) : status;
  }

  const fetchStatus = async (name: string): Promise<ProjectionStatus> =>
    withEngine(statusOfJson(await api.requestJson({ name })));

  async function assertCarriedOut(name: string, request: V2Request): Promise<void> {
    const status = await fetchStatus(name);
    if (!runsOnV2(status) || (request === "stop" && !(await measure(status)).v2?.cannotStop)) return;
    throw v2RefusalError(request, name);
  }

  /**
   * Sends a command, unless it includes a `request` that engine V2 would not carry out. The check takes a varying time,
   * so a queue keeps the commands on one projection in order.
   */
  function change(name: string, request: V2Request | undefined, send: () => Promise<void>): Promise<void> {
    const queue = queues.get(name) ?? new OneAtATime();
    queues.set(name, queue);
    return queue.run(async () => {
      if (request) await assertCarriedOut(name, request);
      await send().finally(() => {
        known.delete(name);
        lookedUp.delete(name);
      });
    });
  }

  return {
    ...base,
    async list(options) {
      const { withLag } = options ?? {};
      return mapConcurrently(await base.list(options), async (status) => {
        const isMeasured = withLag === true || (Array.isArray(withLag) && withLag.includes(status.name));
        if (!isMeasured) return runsOnV2(status) ? withUnmeasuredProgress(status) : status;
        return measure(status).catch((error) =>
          hasCode(error, "unsupported", "not-found") ? status : Promise.reject(error),
        );
      });
    },
    status: async (...args) => measure(await base.status(...args)),
    async partitions(name, page) {
      const status = await fetchStatus(name);
      if (!runsOnV2(status)) return base.partitions(name, page);
      const { meter, outputs } = stateOf(name);
      const keys = new Set([""]);
      if (((await base.definition(name))?.partitioning ?? "none") !== "none") {
        await meter.measure(status);
        const unsaved = await meter.unsavedPartitions();
        await outputs.update().catch(explainDenied);
        for (const key of [...unsaved, ...outputs.partitions]) keys.add(key);
      }
      // A key from the local fold may have no state on the server, so pages are read until this one is full.
      const sorted = [...keys].sort();
      const found: PartitionState[] = [];
      for (let after = page.after; found.length < page.count; ) {
        const next = pageOfNames(sorted, { ...page, after, count: page.count - found.length });
        if (next.length === 0) break;
        // V2 has no transforms, so a result is always the state.
        const read = async (partition: string): Promise<PartitionState> => ({
          partition,
          state: await base.state(name, partition),
        });
        const states = await mapConcurrently(next, read, MAX_CONCURRENT_READS);
        found.push(...states.flatMap((one) => (one.state === undefined ? [] : { ...one, result: one.state })));
        after = next.at(-1);
      }
      return found;
    },
    async emitted(name, page) {
      if (!runsOnV2(await fetchStatus(name))) return base.emitted(name, page);
      const { outputs } = stateOf(name);
      await outputs.update().catch(explainDenied);
      const names = pageOfNames([...outputs.emitted].sort(), page);
      return mapConcurrently(names, (stream) => describeEmittedStream(streams, stream, false));
    },
    create: (name, source, options = {}) =>
      change(name, undefined, async () => {
        checkEngineChoice(name, options);
        if (options.engine === "v2") assertHasV2(await api.serverVersion());
        await base.create(name, source, options);
      }),
    update: (name, source, options) =>
      change(name, options?.reset ? "reset" : "stop", () => base.update(name, source, options)),
    setConfig: (name, config) =>
      change(name, undefined, async () => {
        const startsTracking = config.trackEmittedStreams && !(await base.config(name)).trackEmittedStreams;
        if (startsTracking) await assertCarriedOut(name, "track");
        await base.setConfig(name, config);
      }),
    start: (name) => change(name, undefined, () => base.start(name)),
    stop: (name) => change(name, "stop", () => base.stop(name)),
    abort: (name) => change(name, "abort", () => base.abort(name)),
    reset: (name) => change(name, "reset", () => base.reset(name)),
    delete: (name, options = {}) =>
      change(name, options.emitted ? "delete-emitted" : options.state ? "delete-state" : undefined, () =>
        base.delete(name, options),
      ),
  };
}
