import type { Command } from "commander";
import { visibleText } from "../../../model/text/text.ts";
import { describeDeployment } from "../../../ops/projections/deployment.ts";
import { historyOf, type Version } from "../../../ops/projections/history.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { wholeNumberParser } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { paint } from "../../output/colour.ts";
import { formatDiff } from "../../output/diff.ts";
import { formatIsoTime } from "../../output/format.ts";
import { printLines, printNote } from "../../output/print.ts";
import { confirmAndApplyPlan } from "./apply-plan.ts";

function formatVersion(flags: Flags, entry: Version): string[] {
  const time = formatIsoTime(entry.time);
  if (flags.json) return [JSON.stringify({ ...entry, time })];
  const heading = `version ${entry.version}  ${time}  ${entry.change}${entry.current ? " (current)" : ""}`;
  const origin = entry.deployment ? [visibleText(describeDeployment(entry.deployment))] : [];
  return [paint("bold", heading), ...origin, ...formatDiff(entry.diff)];
}

export function addHistoryCommand(projection: Command): void {
  projection
    .command("history <name>")
    .description("list a projection's versions, each with what changed, and who deployed it if that is on record")
    .addHelpText("after", formatExamples("projection history revenue"))
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const versions = await historyOf(await openBackend(flags, "read"), name);
      if (versions.length === 0) printNote(`No version of "${name}" is on record.`);
      for (const version of versions) await printLines(formatVersion(flags, version));
    });
}

export function addRollbackCommand(projection: Command): void {
  projection
    .command("rollback")
    .argument("<name>", "the projection's name")
    .argument("<version>", "a number from projection history", wholeNumberParser())
    .description("restore the source of an earlier version")
    .option("--reset", "if the source changes, also start again from the first event")
    .addHelpText(
      "after",
      formatExamples("projection rollback revenue 2", "projection rollback revenue 2 --reset --yes"),
    )
    .action(async (name: string, version: number, { reset }: { reset?: true }, command: Command) => {
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "write");
      const { planRollback } = await import("../../../ops/deploy/plan.ts");
      const { withCompiler } = await import("../../../ops/projections/check-source.ts");
      const steps = await withCompiler(flags.engine.dialect, (compile) =>
        planRollback(backend, name, version, { compile, reset }),
      );
      const { withPortability } = await import("../../../ops/deploy/portability.ts");
      await confirmAndApplyPlan(flags, backend, await withPortability(backend, steps, flags.engine.dialect));
    });
}
