import type { Command } from "commander";
import { tryParseJson } from "../../../model/json.ts";
import { type ProjectionConfig, SETTING_EFFECTS, SETTING_NAMES } from "../../../model/projections/projection-config.ts";
import { changeConfig } from "../../../ops/projections/change-config.ts";
import { parseAssignments } from "../../flags/assignments.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printLines } from "../../output/print.ts";
import { printTable } from "../../output/table.ts";

/** Only the keys are validated here. The values are validated later, by the rule that all backends share. */
function parseSettings(assignments: string[]): Partial<ProjectionConfig> {
  return parseAssignments(assignments, SETTING_NAMES, "emitEnabled=true", (text) => tryParseJson(text.toLowerCase()));
}

function printConfig(flags: Flags, config: ProjectionConfig): Promise<void> {
  if (flags.json) return printLines([JSON.stringify(config)]);
  return printTable(flags, [SETTING_NAMES], {
    columns: [
      { title: "SETTING", text: (name) => name },
      { title: "VALUE", text: (name) => String(config[name]), alignRight: true },
      { title: "EFFECT", text: (name) => SETTING_EFFECTS[name], colour: () => "dim", wraps: true },
    ],
  });
}

export function addConfigCommand(projection: Command): void {
  projection
    .command("config <name> [key=value...]")
    .description("show or change a projection's nine settings")
    .option("--restart", "stop a running projection for the change, and start it again")
    .addHelpText(
      "after",
      formatExamples(
        "projection config router",
        "projection config router emitEnabled=true maxWriteBatchLength=100 --restart",
      ),
    )
    .action(async (name: string, assignments: string[], options: { restart?: true }, command: Command) => {
      const flags = flagsOf(command);
      const changes = assignments.length === 0 ? undefined : parseSettings(assignments);
      const { projections } = await openBackend(flags, changes ? "write" : "read");
      const config = await (changes ? changeConfig(projections, name, changes, options) : projections.config(name));
      await printConfig(flags, config);
    });
}
