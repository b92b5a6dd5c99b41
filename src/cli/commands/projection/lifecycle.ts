import type { Command } from "commander";
import type { Backend, DeleteOptions, EmittedStream, Projections } from "../../../model/backend.ts";
import { countOf } from "../../../model/quantities.ts";
import { ifTold } from "../../../ops/if-told.ts";
import { emittedPages } from "../../../ops/pages.ts";
import { type Flags, flagsOf } from "../../flags.ts";
import { examples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printOutcome, printWarning } from "../../output/print.ts";
import { confirmWithDownstream, NAMES_SHOWN, namesText } from "./downstream.ts";
import { printChange } from "./status.ts";

const ACTIONS = [
  { action: "start", done: "Started", description: "run projections from their checkpoints" },
  { action: "stop", done: "Stopped", description: "write a checkpoint and stop" },
  { action: "abort", done: "Aborted", description: "stop at once, with no checkpoint" },
  { action: "reset", done: "Reset", description: "discard state and output, and go back to the first event" },
] as const;

const UNLISTED = "any streams that it has emitted to";

/** `2 emitted streams (14 events): "a", "b"`, or undefined when there are none. */
async function emittedText(
  projections: Projections,
  names: string[],
  counts: (emitted: EmittedStream) => boolean,
): Promise<string | undefined> {
  const first: string[] = [];
  let streams = 0;
  let events = 0;
  for (const name of names) {
    if (!(await ifTold(projections.emitted(name, { count: 1 })))) return UNLISTED;
    for await (const page of emittedPages(projections, name)) {
      for (const emitted of page.filter(counts)) {
        if (streams++ < NAMES_SHOWN) first.push(emitted.stream);
        events += emitted.events;
      }
    }
  }
  return streams === 0
    ? undefined
    : `${countOf(streams, "emitted stream")} (${countOf(events, "event")}): ${namesText(first, streams)}`;
}

export async function confirmReset(flags: Flags, backend: Backend, names: string[]): Promise<void> {
  const emitted = await emittedText(backend.projections, names, () => true);
  const quoted = names.map((name) => `"${name}"`).join(", ");
  const consequence = `This discards the state of ${quoted}${emitted ? `, and rewrites ${emitted}` : ""}.`;
  await confirmWithDownstream(flags, backend, "reset", names, consequence);
}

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
      });
  }
}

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
      await projections.status(name);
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
