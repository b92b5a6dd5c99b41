import type { Command } from "commander";
import { flagsOf } from "../../flags/flags.ts";
import { parseNonEmpty } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { assertWritable, openBackend } from "../../open-backend.ts";
import { printNote, printWarning } from "../../output/print.ts";
import { confirmAndApplyPlan, printPlan } from "./apply-plan.ts";

export function addDeployCommand(projection: Command): void {
  projection
    .command("deploy")
    .argument("<folder>", "holds a NAME.js for each projection, and optionally a NAME.settings.json", parseNonEmpty)
    .description("create and update projections from a folder; it never deletes")
    .option("--dry-run", "print the plan and change nothing")
    .option("--reset", "reset every projection whose source changes")
    .addHelpText(
      "after",
      formatExamples("projection deploy projections --dry-run", "projection deploy projections --yes"),
    )
    .action(async (path: string, { dryRun, reset }: { dryRun?: true; reset?: true }, command: Command) => {
      const flags = flagsOf(command);
      if (!dryRun) assertWritable(flags);
      const [{ Folder }, { planDeploy }, { withCompiler }, { readDesiredProjections }, { withPortability }] =
        await Promise.all([
          import("../../../ops/deploy/folder.ts"),
          import("../../../ops/deploy/plan.ts"),
          import("../../../ops/projections/check-source.ts"),
          import("../../../ops/deploy/desired-projections.ts"),
          import("../../../ops/deploy/portability.ts"),
        ]);
      await withCompiler(flags.engine.dialect, async (compile) => {
        const desired = await readDesiredProjections(new Folder(path, printWarning), compile);
        const backend = await openBackend(flags, dryRun ? "read" : "write-or-create");
        const planned = await planDeploy(backend.projections, desired, { compile, reset });
        const steps = await withPortability(backend, planned, flags.engine.dialect);
        if (!dryRun) return confirmAndApplyPlan(flags, backend, steps);
        await printPlan(flags, steps);
        if (!flags.json) printNote("This was a dry run, so nothing was changed.");
      });
    });
}
