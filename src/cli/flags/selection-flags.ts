import type { Command } from "commander";
import type { EventFilter } from "../../ops/streams/event-filter.ts";
import { collectRepeated, parseStreamName } from "./value-parsers.ts";

/** The flags with which `read` and `tail` select events. */
export interface SelectionFlags {
  type?: string[];
  grep?: string;
  resolve: boolean;
}

export function addSelectionOptions(command: Command): Command {
  return command
    .argument("<stream>", "a stream, or '$all'", parseStreamName)
    .option("--type <type>", "only events of this type; may be repeated", collectRepeated)
    .option("--grep <text>", "only events with this text in their type, body or metadata, in any letter case")
    .option("--no-resolve", "show links themselves, not the events that they point to");
}

export function toEventFilter({ type, grep }: SelectionFlags): EventFilter {
  return { types: type, text: grep };
}
