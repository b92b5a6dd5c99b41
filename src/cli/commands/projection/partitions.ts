import type { Command } from "commander";
import { formatBytes } from "../../../model/text/quantities.ts";
import { type PartitionChoice, partitionPages } from "../../../ops/pages.ts";
import { stateSizeOf } from "../../../ops/projections/state-size.ts";
import { flagsOf } from "../../flags/flags.ts";
import { wholeNumber } from "../../flags/value-parsers.ts";
import { examples } from "../../help.ts";
import { jsonLine, partitionJson } from "../../output/format.ts";
import { printTable } from "../../output/table.ts";
import { openUpToDate } from "./wait.ts";

export function addPartitions(projection: Command): void {
  projection
    .command("partitions <name>")
    .description("list a projection's partitions with their sizes and states")
    .option("--filter <text>", "only keys that contain this, in any letter case")
    .option("--after <key>", "start just past this key, such as the last of the page before")
    .option("--count <n>", "at most this many", wholeNumber(1))
    .addHelpText(
      "after",
      examples(
        "projection partitions devices --filter eu-",
        "projection partitions devices --after device-7 --count 50",
      ),
    )
    .action(async (name: string, choice: PartitionChoice, command: Command) => {
      const flags = flagsOf(command);
      const isNarrowed = choice.filter !== undefined || choice.after !== undefined;
      const { projections } = await openUpToDate(flags, name);
      await printTable(flags, partitionPages(projections, name, choice), {
        columns: [
          { title: "PARTITION", text: (row) => row.partition || '""' },
          { title: "SIZE", text: (row) => formatBytes(stateSizeOf(row)), alignRight: true },
          { title: "STATE", text: (row) => jsonLine(row.state ?? "") },
        ],
        json: (row) => `${partitionJson(row).slice(0, -1)},"bytes":${stateSizeOf(row)}}`,
        empty: isNarrowed ? "No partition matches." : `"${name}" has no partitions.`,
      });
    });
}
