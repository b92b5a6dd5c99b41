import { adviceAsCommands } from "../../../model/advice.ts";
import type { Backend } from "../../../model/backend.ts";
import { EstuiError } from "../../../model/errors.ts";
import { healthOf, type ProjectionStatus, reasonOf } from "../../../model/projections/projection-status.ts";
import { staleIndexText } from "../../../model/projections/stale-index.ts";
import { countOf } from "../../../model/text/quantities.ts";
import { stallFinding } from "../../../ops/projections/explain/stall.ts";
import { bringUpToDate, type WaitOptions, type WaitResult } from "../../../ops/projections/wait.ts";
import { type Flags, isReadOnly } from "../../flags/flags.ts";
import { openBackend } from "../../open-backend.ts";
import { printWarning } from "../../output/print.ts";
import { clearProgress, showProgress } from "../../output/progress.ts";

export function createWaitOptions(flags: Flags): WaitOptions {
  return {
    takesOver: !isReadOnly(flags) && flags.engine.runProjections === "All",
    onProgress(busy) {
      const minProgress = Math.min(...busy.map(({ progress }) => progress));
      showProgress(`${countOf(busy.length, "projection")} catching up`, minProgress / 100);
    },
  };
}

function describeLag({ name, progress, lag, staleIndex }: ProjectionStatus): string {
  if (staleIndex && !lag) return `"${name}" is waiting, as ${staleIndexText(staleIndex).replace(/\.$/, "")}`;
  return `"${name}" is at ${progress}%${lag ? `, ${countOf(lag, "event")} behind` : ""}`;
}

/** Returns an error that says why a projection has not handled all of its input, or undefined if it has. */
export async function findCatchUpError(backend: Backend, result: WaitResult): Promise<EstuiError | undefined> {
  const { projection } = result;
  const [busy] = result.busy;
  const { name } = projection;
  const createStallError = async (stalled: ProjectionStatus): Promise<EstuiError> => {
    const { message, advice } = stallFinding(stalled, (await backend.info()).engine);
    const subject = stalled.name === name ? `"${name}"` : `"${stalled.name}", which feeds "${name}",`;
    return new EstuiError("failed", `${subject} is stalled. ${message} ${adviceAsCommands(advice)}`);
  };
  if (result.blockedByIndex) return createStallError(result.blockedByIndex);
  if (busy) {
    const upstreamNote = busy.name === name ? "" : `, and may feed "${name}"`;
    return new EstuiError("failed", `Gave up waiting: ${describeLag(busy)}${upstreamNote}.`);
  }
  switch (healthOf(projection)) {
    case "faulted":
      return new EstuiError("failed", `"${name}" has faulted: ${reasonOf(projection)}`);
    case "stopped":
      return new EstuiError("wrong-state", `"${name}" is stopped. Start it with estui projection start.`);
    case "stalled":
      if (!projection.unattended || projection.stateReason !== "") return createStallError(projection);
      return new EstuiError(
        "failed",
        `${describeLag(projection)}, and no process is running it. Leave out --read-only and --run-projections.`,
      );
    default:
      return undefined;
  }
}

/**
 * Opens the backend and brings a projection up to date, for commands that print its output. If the projection cannot
 * catch up, this prints a warning and the command continues.
 */
export async function openUpToDate(flags: Flags, name: string): Promise<Backend> {
  const backend = await openBackend(flags, "run-projections");
  const result = await bringUpToDate(backend, name, createWaitOptions(flags));
  clearProgress();
  const catchUpError = await findCatchUpError(backend, result);
  if (catchUpError) printWarning(catchUpError.message);
  return backend;
}
