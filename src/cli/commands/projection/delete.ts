import type { Command } from "commander";
import { isSystemProjection, phaseOf } from "../../../model/projections/projection-status.ts";
import type { DeleteOptions } from "../../../model/projections/projections.ts";
import { stopFirst } from "../../../model/refusals.ts";
import { flagsOf } from "../../flags/flags.ts";
import { examples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printOutcome, printWarning } from "../../output/print.ts";
import { canAsk } from "../../terminal/prompt.ts";
import { confirmWithDownstream, emittedText, UNLISTED } from "./losses.ts";

export function addDelete(projection: Command): void {
  projection
    .command("delete <name>")
    .description("delete a projection that is stopped, faulted or completed")
    .option("--emitted", "also delete the streams that it emitted to while tracking was on")
    .option("--state", "also delete its state stream, which only old servers have; result streams always stay")
    .option("--checkpoints", "also delete its checkpoint stream")
    .addHelpText("after", examples("projection delete router --emitted --state --checkpoints --yes"))
    .action(async (name: string, options: DeleteOptions, command: Command) => {
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "change");
      const { projections } = backend;
      const { status } = await projections.status(name);
      // A person should not be asked to agree to what would then be refused.
      const asks = !flags.yes && canAsk();
      if (asks && phaseOf(status) === "running" && !isSystemProjection(name))
        throw stopFirst(name, "before deleting it");
      const tracked = options.emitted && (await emittedText(projections, [name], (emitted) => emitted.tracked));
      const lost = tracked === UNLISTED ? `${UNLISTED} while tracking was on` : tracked;
      const kept = options.emitted && (await emittedText(projections, [name], (emitted) => !emitted.tracked));
      const consequence = `This deletes the projection "${name}"${lost ? ` and ${lost}` : ""}.`;
      await confirmWithDownstream(flags, backend, "delete", [name], consequence);
      await projections.delete(name, options);
      if (kept === UNLISTED) printWarning("Any stream that it emitted to while tracking was off is kept.");
      else if (kept) printWarning(`Kept ${kept}. They hold results, or emits made while tracking was off.`);
      await printOutcome(flags, `Deleted "${name}".`, { name, deleted: true });
    });
}
