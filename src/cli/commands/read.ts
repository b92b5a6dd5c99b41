import type { Command } from "commander";
import type { Streams } from "../../model/streams/streams.ts";
import { findStream } from "../../ops/streams/find-stream.ts";
import { readMatching } from "../../ops/streams/select-events.ts";
import { flagsOf } from "../flags/flags.ts";
import { filterOf, type SelectionFlags, selecting } from "../flags/selection-flags.ts";
import { wholeNumber } from "../flags/value-parsers.ts";
import { examples } from "../help.ts";
import { openBackend } from "../open-backend.ts";
import { printEvents, showEventsRead } from "../output/events.ts";
import { printNote } from "../output/print.ts";
import { warnOfStaleIndex } from "../stale-index-warning.ts";

interface ReadFlags extends SelectionFlags {
  from?: number;
  count?: number;
  backwards?: true;
}

async function sizeOf(streams: Streams, stream: string): Promise<number | null> {
  const found = await findStream(streams, stream);
  return typeof found === "string" ? null : found.events;
}

export function addRead(program: Command): void {
  selecting(program.command("read"))
    .description("print a stream's events")
    .option("--from <n>", "start at this revision, or in $all at this position", wholeNumber())
    .option("--count <n>", "print at most this many", wholeNumber())
    .option("--backwards", "newest first")
    .addHelpText(
      "after",
      examples("read order-1", "read '$all' --backwards --count 20", "read '$ce-order' --type OrderPlaced --json"),
    )
    .action(async (stream: string, options: ReadFlags, command: Command) => {
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "look");
      const { streams } = backend;
      await warnOfStaleIndex(backend, [stream]);
      const { from, count, backwards, resolve: resolveLinks } = options;
      // Only a whole read is sure to go through all of the stream.
      const isWhole = from === undefined && count === undefined;
      const total = isWhole && process.stderr.isTTY ? await sizeOf(streams, stream) : undefined;
      const range = { from, count, backwards, resolveLinks, onProgress: (seen: number) => showEventsRead(seen, total) };
      const printed = await printEvents(flags, readMatching(streams, stream, filterOf(options), range));
      if (printed === 0 && count !== 0 && !flags.json) printNote(`No event in "${stream}" matches.`);
    });
}
