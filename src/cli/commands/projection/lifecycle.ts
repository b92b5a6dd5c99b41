import type { Command } from "commander";
import { requireLoaded } from "../../../ops/projections/load-fault.ts";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printOutcome } from "../../output/print.ts";
import { printProjectionChange } from "../../output/projection-status.ts";
import { confirmReset } from "./consequences.ts";

const ACTIONS = [
  { action: "start", pastTense: "Started", description: "run projections from their checkpoints" },
  { action: "stop", pastTense: "Stopped", description: "write a checkpoint and stop" },
  { action: "abort", pastTense: "Aborted", description: "stop at once, with no checkpoint" },
  { action: "reset", pastTense: "Reset", description: "discard state and output, and go back to the first event" },
] as const;

export function addLifecycleCommands(projection: Command): void {
  for (const { action, pastTense, description } of ACTIONS) {
    projection
      .command(`${action} <name...>`)
      .description(description)
      .addHelpText("after", formatExamples(`projection ${action} revenue router`))
      .action(async (requestedNames: string[], _options: unknown, command: Command) => {
        const flags = flagsOf(command);
        const names = [...new Set(requestedNames)];
        const backend = await openBackend(flags, "write");
        const { projections } = backend;
        // Check every name first, so that one misspelt name leaves all the projections unchanged.
        for (const name of names) await projections.status(name);
        if (action === "reset") await confirmReset(flags, backend, names);
        const changed: string[] = [];
        try {
          for (const name of names) {
            await projections[action](name);
            changed.push(name);
          }
        } finally {
          // Nothing is printed until all the changes are made, because a closed pipe ends the command at its first line
          // of output.
          for (const name of changed) await printProjectionChange(flags, projections, name, pastTense);
        }
        if (action === "start") for (const name of names) await requireLoaded(projections, name);
      });
  }
}

export function addRestartSubsystemCommand(projection: Command): void {
  projection
    .command("restart-subsystem")
    .description("stop every running projection and load it again from its checkpoint")
    .addHelpText("after", formatExamples("projection restart-subsystem"))
    .action(async (_options: unknown, command: Command) => {
      const flags = flagsOf(command);
      await (await openBackend(flags, "write")).projections.restartSubsystem();
      await printOutcome(flags, "Restarted the projection subsystem.", { restarted: true });
    });
}
