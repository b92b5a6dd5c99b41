import type { Command } from "commander";
import type { EventFilter } from "../../ops/streams/event-filter.ts";
import { repeatable, streamName } from "./value-parsers.ts";

/** What `read` and `tail` choose events by. */
export interface SelectionFlags {
  type?: string[];
  grep?: string;
  resolve: boolean;
}

export function selecting(command: Command): Command {
  return command
    .argument("<stream>", "a stream, or '$all'", streamName)
    .option("--type <type>", "only events of this type; may be repeated", repeatable)
    .option("--grep <text>", "only events with this text in their type, body or metadata, in any letter case")
    .option("--no-resolve", "show links themselves, not the events that they point to");
}

export function filterOf({ type, grep }: SelectionFlags): EventFilter {
  return { types: type, text: grep };
}
