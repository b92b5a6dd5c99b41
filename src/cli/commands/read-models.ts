import type { Command } from "commander";
import { formatCount } from "../../model/text/quantities.ts";
import { listReadModels } from "../../ops/read-models/checkpoints.ts";
import { flagsOf } from "../flags/flags.ts";
import { examples } from "../help.ts";
import { openBackend } from "../open-backend.ts";
import { timeText } from "../output/format.ts";
import { printTable } from "../output/table.ts";

export function addReadModels(program: Command): void {
  program
    .command("read-models")
    .description("list the read models that keep a checkpoint, with their lag")
    .addHelpText("after", examples("read-models", "read-models --json"))
    .action(async (_: object, command: Command) => {
      const flags = flagsOf(command);
      const { streams } = await openBackend(flags, "look");
      await printTable(flags, [await listReadModels(streams)], {
        columns: [
          { title: "NAME", text: ({ name }) => name },
          { title: "SOURCE", text: ({ source }) => source ?? "-" },
          { title: "CHECKPOINT", text: ({ cursor }) => String(cursor), alignRight: true },
          { title: "LAG", text: ({ lag }) => (lag === null ? "?" : formatCount(lag)), alignRight: true },
          { title: "SAVED", text: ({ time }) => timeText(time) },
        ],
        json: ({ name, source = null, cursor, lag, time }) =>
          JSON.stringify({ name, source, checkpoint: cursor, lag, time: timeText(time) }),
        empty: "No read model keeps a checkpoint here.",
      });
    });
}
