// The choice between a server's two projection engines, and what engine V2 cannot do.

import { EstuiError } from "../errors.ts";
import type { ProjectionEngine, ProjectionStatus } from "./projection-status.ts";
import type { CreateOptions } from "./projections.ts";

export const ENGINES: readonly ProjectionEngine[] = ["v1", "v2"];

export const ENGINE_IGNORED_MESSAGE =
  "The embedded store keeps the choice of engine V2 for pull and copy, but runs the projection on its own engine, which behaves like V1.";

export const V2_DROPS_EMITS =
  "The source emits, but emitEnabled is off, so engine V2 drops every emit without a fault.";

/** For each request that a server accepts for a V2 projection without carrying it out, what happens instead. */
const V2_REFUSALS = {
  reset: "Engine V2 keeps its checkpoint and state through a reset. Create the projection again under another name.",
  abort: "Engine V2 writes a checkpoint, and its emits, even when it is aborted. Stop it instead.",
  track: "Engine V2 does not track emitted streams. Leave tracking off, or choose engine V1.",
  "delete-emitted": "Engine V2 does not track emitted streams, so a delete would keep them. Delete them one by one.",
  "delete-state":
    "Engine V2 keeps its state streams through a delete, and a new V2 projection of that name would load them. Delete only the projection, and do not use its name again.",
  stop: "Engine V2 can no longer stop or update it, because too many events wait behind the one that its handler threw on. It would hang at Stopping. Create the projection again under another name.",
  mode: "Engine V2 runs only continuous projections. A server would run this one on V1.",
} as const;

export type V2Request = keyof typeof V2_REFUSALS;

export function v2RefusalError(request: V2Request, name: string): EstuiError {
  return new EstuiError("unsupported", `"${name}": ${V2_REFUSALS[request]}`);
}

/** The number by which a server's API and its `$ProjectionUpdated` events name an engine. */
export function engineVersionOf(engine: ProjectionEngine = "v1"): number {
  return ENGINES.indexOf(engine) + 1;
}

/** The inverse of `engineVersionOf`. As on a server, 0 stands for V1. */
export function engineOfVersion(version: number): ProjectionEngine {
  const engine = ENGINES[version === 0 ? 0 : version - 1];
  if (!engine) throw new EstuiError("invalid", "The engine version must be 1 or 2.");
  return engine;
}

export function checkEngineChoice(name: string, { engine = "v1", mode = "Continuous", track }: CreateOptions): void {
  if (!ENGINES.includes(engine)) throw new EstuiError("invalid", 'engine must be "v1" or "v2".');
  if (engine === "v1") return;
  if (mode !== "Continuous") throw v2RefusalError("mode", name);
  if (track) throw v2RefusalError("track", name);
}

/** Whether engine V2 really runs the projection, which it does only on a server. */
export function runsOnV2({ engine, engineIgnored }: ProjectionStatus): boolean {
  return engine === "v2" && !engineIgnored;
}

export function assertResettable(status: ProjectionStatus): void {
  if (runsOnV2(status)) throw v2RefusalError("reset", status.name);
}

/** Words the engine for a projection's status. Returns undefined if it is unknown. */
export function engineText({ engine, engineIgnored }: ProjectionStatus): string | undefined {
  return engineIgnored ? `${engine} on a server; here it runs like v1` : engine;
}
