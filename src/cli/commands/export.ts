import type { Command } from "commander";
import { flagsOf } from "../flags/flags.ts";
import { formatExamples } from "../help.ts";
import { openBackend } from "../open-backend.ts";
import { printEvents, showEventsRead } from "../output/events.ts";
import { printWarning } from "../output/print.ts";
import { warnIfIndexIsStale } from "../stale-index-warning.ts";

export function addExportCommand(program: Command): void {
  program
    .command("export")
    .description("print events as NDJSON, which estui import can read")
    .argument("[stream...]", "the streams to export; by default, everything that users wrote, and the groups")
    .addHelpText(
      "after",
      formatExamples("export > shop.ndjson", "export order-1 order-2 | estui --db other.db import -"),
    )
    .action(async (names: string[], _options: unknown, command: Command) => {
      const backend = await openBackend(flagsOf(command), "read");
      await warnIfIndexIsStale(backend, names);
      const { exportEvents } = await import("../../ops/streams/export-events.ts");
      await printEvents({ json: true }, exportEvents(backend, names, showEventsRead, printWarning));
    });
}
