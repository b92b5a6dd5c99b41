import type { Command } from "commander";
import { healthOf } from "../../../model/projections/projection-status.ts";
import { waitForProjection } from "../../../ops/projections/wait.ts";
import { flagsOf } from "../../flags/flags.ts";
import { parseSeconds } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printLines, printOutcome } from "../../output/print.ts";
import { clearProgress } from "../../output/progress.ts";
import { toStatusJson } from "../../output/projection-status.ts";
import { createWaitOptions, findCatchUpError } from "./catch-up.ts";
import { printHiddenFaultNote } from "./hidden-fault-note.ts";

export function addWaitCommand(projection: Command): void {
  projection
    .command("wait <name>")
    .summary("wait until a projection has caught up (exit 0) or faulted (exit 1)")
    .description(
      "Wait until a projection, and every projection upstream of it, has caught up (exit 0), or until it faults " +
        "(exit 1). This command runs the projections while it waits, unless another process is running them.",
    )
    .option("--timeout <seconds>", "give up after this long, with exit 1", parseSeconds)
    .addHelpText("after", formatExamples("projection wait revenue --timeout 30"))
    .action(async (name: string, { timeout }: { timeout?: number }, command: Command) => {
      const flags = flagsOf(command);
      const timeoutMs = timeout === undefined ? undefined : timeout * 1000;
      const backend = await openBackend(flags, "run-projections");
      const result = await waitForProjection(backend, name, { ...createWaitOptions(flags), timeoutMs });
      clearProgress();
      const catchUpError = await findCatchUpError(backend, result);
      const value = toStatusJson(result.projection);
      if (catchUpError) {
        if (flags.json) await printLines([JSON.stringify(value)]);
        throw catchUpError;
      }
      const reachedState = healthOf(result.projection) === "completed" ? "completed" : "caught up";
      await printOutcome(flags, `"${name}" has ${reachedState}.`, value);
      printHiddenFaultNote(flags, [result.projection]);
    });
}
