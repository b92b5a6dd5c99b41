import type { Command } from "commander";
import { mustBeStoppedError } from "../../../model/backend-errors.ts";
import { runsOnV2, v2RefusalError } from "../../../model/projections/engine-choice.ts";
import { isSystemProjection, phaseOf } from "../../../model/projections/projection-status.ts";
import type { DeleteOptions } from "../../../model/projections/projections.ts";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printOutcome, printWarning } from "../../output/print.ts";
import { canAsk } from "../../terminal/prompt.ts";
import { confirmWithDownstream, describeEmittedStreams, UNLISTABLE_STREAMS_TEXT } from "./consequences.ts";

export function addDeleteCommand(projection: Command): void {
  projection
    .command("delete <name>")
    .description("delete a projection that is stopped, faulted or completed")
    .option("--emitted", "also delete the streams that it emitted to while tracking was on")
    .option("--state", "also delete its state stream, which only old servers have; result streams always stay")
    .option("--checkpoints", "also delete its checkpoint stream")
    .addHelpText("after", formatExamples("projection delete router --emitted --state --checkpoints --yes"))
    .action(async (name: string, options: DeleteOptions, command: Command) => {
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "write");
      const { projections } = backend;
      const current = await projections.status(name);
      const { status } = current;
      // Fail before the prompt, so that the user is not asked to confirm a deletion that would be rejected.
      if (runsOnV2(current) && (options.emitted || options.state))
        throw v2RefusalError(options.emitted ? "delete-emitted" : "delete-state", name);
      const willPrompt = !flags.yes && canAsk();
      if (willPrompt && phaseOf(status) === "running" && !isSystemProjection(name))
        throw mustBeStoppedError(name, "before deleting it");
      const trackedStreams =
        options.emitted && (await describeEmittedStreams(projections, [name], (emitted) => emitted.tracked));
      const deletedStreams =
        trackedStreams === UNLISTABLE_STREAMS_TEXT
          ? `${UNLISTABLE_STREAMS_TEXT} while tracking was on`
          : trackedStreams;
      const keptStreams =
        options.emitted && (await describeEmittedStreams(projections, [name], (emitted) => !emitted.tracked));
      const consequence = `This deletes the projection "${name}"${deletedStreams ? ` and ${deletedStreams}` : ""}.`;
      await confirmWithDownstream(flags, backend, "delete", [name], consequence);
      await projections.delete(name, options);
      if (keptStreams === UNLISTABLE_STREAMS_TEXT)
        printWarning("Any stream that it emitted to while tracking was off is kept.");
      else if (keptStreams)
        printWarning(`Kept ${keptStreams}. They hold results, or emits made while tracking was off.`);
      await printOutcome(flags, `Deleted "${name}".`, { name, deleted: true });
    });
}
