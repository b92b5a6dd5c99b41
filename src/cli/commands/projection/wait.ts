import type { Command } from "commander";
import type { Backend } from "../../../model/backend.ts";
import { EstuiError } from "../../../model/errors.ts";
import { healthOf, type ProjectionStatus, reasonOf } from "../../../model/projections/projection-status.ts";
import { staleIndexText } from "../../../model/projections/stale-index.ts";
import { countOf } from "../../../model/text/quantities.ts";
import { stallFinding } from "../../../ops/projections/explain/stall.ts";
import { bringUpToDate, type Waited, type WaitOptions, waitForProjection } from "../../../ops/projections/wait.ts";
import { type Flags, flagsOf, isReadOnly } from "../../flags/flags.ts";
import { seconds } from "../../flags/value-parsers.ts";
import { examples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printLines, printOutcome, printWarning } from "../../output/print.ts";
import { clearProgress, showProgress } from "../../output/progress.ts";
import { statusValue } from "../../output/projection-status.ts";

function waitOptions(flags: Flags): WaitOptions {
  return {
    takesOver: !isReadOnly(flags) && flags.engine.runProjections === "All",
    onProgress(busy) {
      const least = Math.min(...busy.map(({ progress }) => progress));
      showProgress(`${countOf(busy.length, "projection")} catching up`, least / 100);
    },
  };
}

function behindText({ name, progress, lag, staleIndex }: ProjectionStatus): string {
  if (staleIndex && !lag) return `"${name}" is waiting, as ${staleIndexText(staleIndex).replace(/\.$/, "")}`;
  return `"${name}" is at ${progress}%${lag ? `, ${countOf(lag, "event")} behind` : ""}`;
}

/** Why a projection's output does not cover all of its input, or undefined when it does. */
async function shortfallOf(
  backend: Backend,
  { projection, busy: [busy], starved }: Waited,
): Promise<EstuiError | undefined> {
  const { name } = projection;
  const stallOf = async (stalled: ProjectionStatus): Promise<EstuiError> => {
    const { message, remedy } = stallFinding(stalled, (await backend.info()).engine);
    const subject = stalled.name === name ? `"${name}"` : `"${stalled.name}", which feeds "${name}",`;
    return new EstuiError("failed", `${subject} is stalled. ${message} ${remedy}`);
  };
  if (starved) return stallOf(starved);
  if (busy) {
    const feeds = busy.name === name ? "" : `, and may feed "${name}"`;
    return new EstuiError("failed", `Gave up waiting: ${behindText(busy)}${feeds}.`);
  }
  switch (healthOf(projection)) {
    case "faulted":
      return new EstuiError("failed", `"${name}" has faulted: ${reasonOf(projection)}`);
    case "stopped":
      return new EstuiError("wrong-state", `"${name}" is stopped. Start it with estui projection start.`);
    case "stalled":
      if (!projection.unattended || projection.stateReason !== "") return stallOf(projection);
      return new EstuiError(
        "failed",
        `${behindText(projection)}, and no process is running it. Leave out --read-only and --run-projections.`,
      );
    default:
      return undefined;
  }
}

/** For commands that print a projection's output: they go on when it is behind, and say so. */
export async function openUpToDate(flags: Flags, name: string): Promise<Backend> {
  const backend = await openBackend(flags, "run");
  const waited = await bringUpToDate(backend, name, waitOptions(flags));
  clearProgress();
  const shortfall = await shortfallOf(backend, waited);
  if (shortfall) printWarning(shortfall.message);
  return backend;
}

export function addWait(projection: Command): void {
  projection
    .command("wait <name>")
    .summary("wait until a projection has caught up (exit 0) or faulted (exit 1)")
    .description(
      "Wait until a projection, and every projection that can feed it, has caught up (exit 0), or until it faults " +
        "(exit 1). Projections run here meanwhile, unless another process is running them.",
    )
    .option("--timeout <seconds>", "give up after this long, with exit 1", seconds)
    .addHelpText("after", examples("projection wait revenue --timeout 30"))
    .action(async (name: string, { timeout }: { timeout?: number }, command: Command) => {
      const flags = flagsOf(command);
      const timeoutMs = timeout === undefined ? undefined : timeout * 1000;
      const backend = await openBackend(flags, "run");
      const waited = await waitForProjection(backend, name, { ...waitOptions(flags), timeoutMs });
      clearProgress();
      const shortfall = await shortfallOf(backend, waited);
      const value = statusValue(waited.projection);
      if (shortfall) {
        if (flags.json) await printLines([JSON.stringify(value)]);
        throw shortfall;
      }
      const done = healthOf(waited.projection) === "completed" ? "completed" : "caught up";
      await printOutcome(flags, `"${name}" has ${done}.`, value);
    });
}
