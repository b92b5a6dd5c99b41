import type { Command } from "commander";
import { formatBytes } from "../../../model/text/quantities.ts";
import { type PartitionChoice, partitionPages } from "../../../ops/pages.ts";
import { stateSizeOf } from "../../../ops/projections/state-size.ts";
import { flagsOf } from "../../flags/flags.ts";
import { wholeNumberParser } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { toJsonLine, toPartitionJson } from "../../output/format.ts";
import { printTable } from "../../output/table.ts";
import { openUpToDate } from "./catch-up.ts";

export function addPartitionsCommand(projection: Command): void {
  projection
    .command("partitions <name>")
    .description("list a projection's partitions with their sizes and states")
    .option("--filter <text>", "only partition keys that contain this, in any letter case")
    .option("--after <key>", "start after this key, such as the last key of the previous page")
    .option("--count <n>", "list at most this many partitions", wholeNumberParser(1))
    .addHelpText(
      "after",
      formatExamples(
        "projection partitions devices --filter eu-",
        "projection partitions devices --after device-7 --count 50",
      ),
    )
    .action(async (name: string, options: PartitionChoice, command: Command) => {
      const flags = flagsOf(command);
      const isFiltered = options.filter !== undefined || options.after !== undefined;
      const { projections } = await openUpToDate(flags, name);
      await printTable(flags, partitionPages(projections, name, options), {
        columns: [
          { title: "PARTITION", text: (row) => row.partition || '""' },
          { title: "SIZE", text: (row) => formatBytes(stateSizeOf(row)), alignRight: true },
          { title: "STATE", text: (row) => toJsonLine(row.state ?? "") },
        ],
        json: (row) => `${toPartitionJson(row).slice(0, -1)},"bytes":${stateSizeOf(row)}}`,
        emptyMessage: isFiltered ? "No partition matches." : `"${name}" has no partitions.`,
      });
    });
}
