import type { Command } from "commander";
import { formatCount } from "../../model/text/quantities.ts";
import { listReadModels } from "../../ops/read-models/checkpoints.ts";
import { flagsOf } from "../flags/flags.ts";
import { formatExamples } from "../help.ts";
import { openBackend } from "../open-backend.ts";
import { formatIsoTime } from "../output/format.ts";
import { printTable } from "../output/table.ts";

export function addReadModelsCommand(program: Command): void {
  program
    .command("read-models")
    .description("list the read models that keep a checkpoint, with their lag")
    .addHelpText("after", formatExamples("read-models", "read-models --json"))
    .action(async (_: object, command: Command) => {
      const flags = flagsOf(command);
      const { streams } = await openBackend(flags, "read");
      await printTable(flags, [await listReadModels(streams)], {
        columns: [
          { title: "NAME", text: ({ name }) => name },
          { title: "SOURCE", text: ({ source }) => source ?? "-" },
          { title: "CHECKPOINT", text: ({ cursor }) => String(cursor), alignRight: true },
          { title: "LAG", text: ({ lag }) => (lag === null ? "?" : formatCount(lag)), alignRight: true },
          { title: "SAVED", text: ({ time }) => formatIsoTime(time) },
        ],
        json: ({ name, source = null, cursor, lag, time }) =>
          JSON.stringify({ name, source, checkpoint: cursor, lag, time: formatIsoTime(time) }),
        emptyMessage: "No read model keeps a checkpoint here.",
      });
    });
}
