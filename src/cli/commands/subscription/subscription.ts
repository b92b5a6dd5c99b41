import type { Command } from "commander";
import { formatExamples } from "../../help.ts";
import { addConfigCommand } from "./config.ts";
import { addConsumeCommand } from "./consume.ts";
import { addCreateCommand } from "./create.ts";
import { addDeleteCommand } from "./delete.ts";
import { addExplainCommand } from "./explain.ts";
import { addParkedCommand } from "./parked.ts";
import { addDiscardCommand, addReplayCommand } from "./replay-and-discard.ts";
import { addListCommand, addStatusCommand } from "./status.ts";

const COMMANDS = [
  addListCommand,
  addCreateCommand,
  addStatusCommand,
  addExplainCommand,
  addConfigCommand,
  addDeleteCommand,
  addParkedCommand,
  addReplayCommand,
  addDiscardCommand,
  addConsumeCommand,
];

export function addSubscriptionCommands(program: Command): void {
  const subscription = program
    .command("subscription")
    .description("manage persistent subscriptions and their parked messages")
    .addHelpText("after", formatExamples("subscription list", "subscription parked jobs mailer --summary"));
  for (const add of COMMANDS) add(subscription);
}
