import type { Command } from "commander";
import { addressOf } from "../../../model/streams/events.ts";
import { findFaultingEvent } from "../../../ops/projections/faulting-event.ts";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printEventToStderr } from "../../output/events.ts";
import { printNote, printOutcome } from "../../output/print.ts";
import { confirmOrThrow } from "../../terminal/confirm.ts";

export function addSkipCommand(projection: Command): void {
  projection
    .command("skip <name>")
    .description("show the event that a projection faulted on, then move it past that event")
    .addHelpText("after", formatExamples("projection skip revenue", "projection skip revenue --yes"))
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "write");
      const { event, fault, read } = await findFaultingEvent(backend, name);
      const address = addressOf(event);
      printNote(`"${name}" faulted on ${address}${read ? "" : ", which is gone"}: ${fault.message}`);
      if (read) printEventToStderr(read);
      await confirmOrThrow(flags, `This moves "${name}" past ${address}, which its state will never include.`, [name]);
      await backend.projections.skip(name, event);
      await printOutcome(flags, `Skipped ${address}, and started "${name}".`, { name, skipped: event });
    });
}
