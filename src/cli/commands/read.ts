import type { Command } from "commander";
import type { Streams } from "../../model/backend.ts";
import type { EventFilter } from "../../ops/event-filter.ts";
import { findStream } from "../../ops/find-stream.ts";
import { followMatching, readMatching } from "../../ops/select-events.ts";
import { flagsOf } from "../flags.ts";
import { examples } from "../help.ts";
import { ending, runsUntilInterrupted } from "../lifetime.ts";
import { openBackend } from "../open-backend.ts";
import { printEvents, showEventsRead } from "../output/events.ts";
import { printNote, printWarning } from "../output/print.ts";
import { clearProgress } from "../output/progress.ts";
import { repeatable, streamName, wholeNumber } from "../value-parsers.ts";

interface SelectionFlags {
  type?: string[];
  grep?: string;
  resolve: boolean;
}

interface ReadFlags extends SelectionFlags {
  from?: number;
  count?: number;
  backwards?: true;
}

function selecting(command: Command): Command {
  return command
    .argument("<stream>", "a stream, or '$all'", streamName)
    .option("--type <type>", "only events of this type; may be repeated", repeatable)
    .option("--grep <text>", "only events with this text in their type, body or metadata, in any letter case")
    .option("--no-resolve", "show links themselves, not the events that they point to");
}

function filterOf({ type, grep }: SelectionFlags): EventFilter {
  return { types: type, text: grep };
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
      const { streams } = await openBackend(flags, "look");
      const { from, count, backwards, resolve: resolveLinks } = options;
      // Only a whole read is sure to go through all of the stream.
      const isWhole = from === undefined && count === undefined;
      const total = isWhole && process.stderr.isTTY ? await sizeOf(streams, stream) : undefined;
      const range = { from, count, backwards, resolveLinks, onProgress: (seen: number) => showEventsRead(seen, total) };
      const printed = await printEvents(flags, readMatching(streams, stream, filterOf(options), range));
      if (printed === 0 && count !== 0 && !flags.json) printNote(`No event in "${stream}" matches.`);
    });
}

function printOutage(reason: string | undefined): void {
  if (reason === undefined) printNote("The server is back, and no event was missed.");
  else printWarning(`${reason} Trying again.`);
}

export function addTail(program: Command): void {
  selecting(program.command("tail"))
    .description("print a stream's events as they arrive, and run projections meanwhile")
    .option("--last <n>", "begin with this many earlier events", wholeNumber(), 10)
    .addHelpText("after", examples("tail '$all'", "tail shipping_in --last 0 --json", "tail '$ce-order' --grep oslo"))
    .action(async (stream: string, options: SelectionFlags & { last: number }, command: Command) => {
      runsUntilInterrupted();
      const flags = flagsOf(command);
      const { streams } = await openBackend(flags, "run");
      if ((await findStream(streams, stream)) === "missing") printNote(`Waiting for the first event in "${stream}".`);
      const start = {
        last: options.last,
        resolveLinks: options.resolve,
        onProgress: showEventsRead,
        onFollow: clearProgress,
        onOutage: printOutage,
      };
      await printEvents(flags, followMatching(streams, stream, filterOf(options), start, ending));
    });
}
