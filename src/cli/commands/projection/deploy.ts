import type { Command } from "commander";
import { flagsOf } from "../../flags/flags.ts";
import { notEmpty } from "../../flags/value-parsers.ts";
import { examples } from "../../help.ts";
import { openBackend, requireWritable } from "../../open-backend.ts";
import { printNote, printWarning } from "../../output/print.ts";
import { carryOut, printPlan } from "./carry-out.ts";

export function addDeploy(projection: Command): void {
  projection
    .command("deploy")
    .argument("<folder>", "holds NAME.js, and NAME.settings.json where wanted", notEmpty)
    .description("create and update projections from a folder; it never deletes")
    .option("--dry-run", "print the plan and change nothing")
    .option("--reset", "reset every projection whose source changes")
    .addHelpText("after", examples("projection deploy projections --dry-run", "projection deploy projections --yes"))
    .action(async (path: string, { dryRun, reset }: { dryRun?: true; reset?: true }, command: Command) => {
      const flags = flagsOf(command);
      if (!dryRun) requireWritable(flags);
      const [
        { Folder },
        { planDeploy },
        { withCompiler },
        { readDesiredProjections: readWanted },
        { withPortability },
      ] = await Promise.all([
        import("../../../ops/deploy/folder.ts"),
        import("../../../ops/deploy/plan.ts"),
        import("../../../ops/projections/check-source.ts"),
        import("../../../ops/deploy/desired-projections.ts"),
        import("../../../ops/deploy/portability.ts"),
      ]);
      await withCompiler(flags.engine.dialect, async (compile) => {
        const wanted = await readWanted(new Folder(path, printWarning), compile);
        const backend = await openBackend(flags, dryRun ? "look" : "add");
        const planned = await planDeploy(backend.projections, wanted, { compile, reset });
        const steps = await withPortability(backend, planned, flags.engine.dialect);
        if (!dryRun) return carryOut(flags, backend, steps);
        await printPlan(flags, steps);
        if (!flags.json) printNote("This was a dry run, so nothing was changed.");
      });
    });
}
