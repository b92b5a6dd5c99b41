import type { Command } from "commander";
import type { Streams } from "../../model/streams/streams.ts";
import { findStream } from "../../ops/streams/find-stream.ts";
import { readMatching } from "../../ops/streams/select-events.ts";
import { flagsOf } from "../flags/flags.ts";
import { addSelectionOptions, type SelectionFlags, toEventFilter } from "../flags/selection-flags.ts";
import { wholeNumberParser } from "../flags/value-parsers.ts";
import { formatExamples } from "../help.ts";
import { openBackend } from "../open-backend.ts";
import { printEvents, showEventsRead } from "../output/events.ts";
import { printNote } from "../output/print.ts";
import { warnIfIndexIsStale } from "../stale-index-warning.ts";

interface ReadFlags extends SelectionFlags {
  from?: number;
  count?: number;
  backwards?: true;
}

async function countEvents(streams: Streams, stream: string): Promise<number | null> {
  const found = await findStream(streams, stream);
  return typeof found === "string" ? null : found.events;
}

export function addReadCommand(program: Command): void {
  addSelectionOptions(program.command("read"))
    .description("print a stream's events")
    .option("--from <n>", "start at this revision, or in $all at this position", wholeNumberParser())
    .option("--count <n>", "print at most this many", wholeNumberParser())
    .option("--backwards", "newest first")
    .addHelpText(
      "after",
      formatExamples(
        "read order-1",
        "read '$all' --backwards --count 20",
        "read '$ce-order' --type OrderPlaced --json",
      ),
    )
    .action(async (stream: string, options: ReadFlags, command: Command) => {
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "read");
      const { streams } = backend;
      await warnIfIndexIsStale(backend, [stream]);
      const { from, count, backwards, resolve: resolveLinks } = options;
      // The stream's size is the right total for the progress bar only when the whole stream is read.
      const readsWholeStream = from === undefined && count === undefined;
      const total = readsWholeStream && process.stderr.isTTY ? await countEvents(streams, stream) : undefined;
      const range = { from, count, backwards, resolveLinks, onProgress: (seen: number) => showEventsRead(seen, total) };
      const printed = await printEvents(flags, readMatching(streams, stream, toEventFilter(options), range));
      if (printed === 0 && count !== 0 && !flags.json) printNote(`No event in "${stream}" matches.`);
    });
}
