import type { Command } from "commander";
import type { ListedStream, StreamSummary, Streams } from "../../model/backend.ts";
import { countOf } from "../../model/quantities.ts";
import { STREAMS_INDEX } from "../../model/stream-names.ts";
import { namedPages } from "../../ops/pages.ts";
import { withCounts } from "../../ops/stream-counts.ts";
import { flagsOf } from "../flags.ts";
import { examples } from "../help.ts";
import { openBackend } from "../open-backend.ts";
import { eventsText } from "../output/format.ts";
import { showProgressBesideOutput } from "../output/progress.ts";
import { printTable } from "../output/table.ts";
import { warnOfStaleIndex } from "../stale-index-warning.ts";

async function* counted(streams: Streams, pages: AsyncIterable<ListedStream[]>): AsyncGenerator<StreamSummary[]> {
  let listed = 0;
  for await (const page of pages) {
    yield withCounts(streams, page);
    listed += page.length;
    showProgressBesideOutput(`Listed ${countOf(listed, "stream")}`);
  }
}

function emptyText({ filter, category }: { filter?: string; category?: string }): string {
  if (category?.includes("-")) return "No stream matches: a category is a name up to its first dash. Try --filter.";
  return filter || category ? "No stream matches." : "No streams yet. Add events with estui append or import.";
}

export function addStreams(program: Command): void {
  program
    .command("streams")
    .description("list streams")
    .option("--filter <text>", "only names that contain this, in any letter case")
    .option("--category <name>", "only this category: the part of a name before its first dash")
    .option("--system", "also list the streams that start with $")
    .addHelpText("after", examples("streams --category order", "streams --system --filter '$ce-' --json"))
    .action(async (options: { filter?: string; category?: string; system?: true }, command: Command) => {
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "look");
      const { streams } = backend;
      // Only a server lists streams from an index. While that is stopped, the list itself is refused.
      const { engine, unavailable } = await backend.info();
      if (engine === "server" && !unavailable["list-streams"]) await warnOfStaleIndex(backend, [STREAMS_INDEX]);
      const { filter, category, system } = options;
      const pages = namedPages(
        (page) => streams.list({ ...page, filter, category, scope: system ? "both" : "user", exhaustive: true }),
        (row) => row.stream,
      );
      await printTable(flags, counted(streams, pages), {
        columns: [
          { title: "STREAM", text: (row) => row.stream },
          { title: "EVENTS", text: (row) => eventsText(row.events), alignRight: true },
          { title: "REVISION", text: (row) => String(row.revision), alignRight: true },
          { title: "OWNER", text: (row) => row.owner ?? "" },
        ],
        empty: emptyText(options),
      });
    });
}
