import type { Command } from "commander";
import { requireLoaded } from "../../../ops/projections/load-fault.ts";
import { flagsOf } from "../../flags/flags.ts";
import { examples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printOutcome } from "../../output/print.ts";
import { printChange } from "../../output/projection-status.ts";
import { confirmReset } from "./losses.ts";

const ACTIONS = [
  { action: "start", done: "Started", description: "run projections from their checkpoints" },
  { action: "stop", done: "Stopped", description: "write a checkpoint and stop" },
  { action: "abort", done: "Aborted", description: "stop at once, with no checkpoint" },
  { action: "reset", done: "Reset", description: "discard state and output, and go back to the first event" },
] as const;

export function addLifecycle(projection: Command): void {
  for (const { action, done, description } of ACTIONS) {
    projection
      .command(`${action} <name...>`)
      .description(description)
      .addHelpText("after", examples(`projection ${action} revenue router`))
      .action(async (given: string[], _options: unknown, command: Command) => {
        const flags = flagsOf(command);
        const names = [...new Set(given)];
        const backend = await openBackend(flags, "change");
        const { projections } = backend;
        // One misspelt name changes none of them.
        for (const name of names) await projections.status(name);
        if (action === "reset") await confirmReset(flags, backend, names);
        const changed: string[] = [];
        try {
          for (const name of names) {
            await projections[action](name);
            changed.push(name);
          }
        } finally {
          // Only now, because a closed pipe ends the command at its first line of output.
          for (const name of changed) await printChange(flags, projections, name, done);
        }
        if (action === "start") for (const name of names) await requireLoaded(projections, name);
      });
  }
}

export function addRestartSubsystem(projection: Command): void {
  projection
    .command("restart-subsystem")
    .description("stop every running projection and load it again from its checkpoint")
    .addHelpText("after", examples("projection restart-subsystem"))
    .action(async (_options: unknown, command: Command) => {
      const flags = flagsOf(command);
      await (await openBackend(flags, "change")).projections.restartSubsystem();
      await printOutcome(flags, "Restarted the projection subsystem.", { restarted: true });
    });
}
