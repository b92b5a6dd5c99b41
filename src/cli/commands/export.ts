import type { Command } from "commander";
import { exportEvents } from "../../ops/streams/export-events.ts";
import { flagsOf } from "../flags/flags.ts";
import { examples } from "../help.ts";
import { openBackend } from "../open-backend.ts";
import { printEvents, showEventsRead } from "../output/events.ts";
import { warnOfStaleIndex } from "../stale-index-warning.ts";

export function addExport(program: Command): void {
  program
    .command("export")
    .description("print events as NDJSON that import takes")
    .argument("[stream...]", "by default, everything that users wrote")
    .addHelpText("after", examples("export > shop.ndjson", "export order-1 order-2 | estui --db other.db import -"))
    .action(async (names: string[], _options: unknown, command: Command) => {
      const backend = await openBackend(flagsOf(command), "look");
      const { streams } = backend;
      await warnOfStaleIndex(backend, names);
      await printEvents({ json: true }, exportEvents(streams, names, showEventsRead));
    });
}
