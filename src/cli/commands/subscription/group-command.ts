import type { Command } from "commander";
import { parseNonEmpty, parseStreamName } from "../../flags/value-parsers.ts";

/** Adds a command whose first two arguments name a group. */
export function addGroupCommand(subscription: Command, name: string): Command {
  return subscription
    .command(name)
    .argument("<stream>", "the group's stream, or '$all'", parseStreamName)
    .argument("<group>", "the group's name", parseNonEmpty);
}
