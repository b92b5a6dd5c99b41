import type { Command } from "commander";
import { explainSubscription } from "../../../ops/subscriptions/explain/explain.ts";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printFindings } from "../../output/findings.ts";
import { addGroupCommand } from "./group-command.ts";

export function addExplainCommand(subscription: Command): void {
  addGroupCommand(subscription, "explain")
    .description("say why a group does nothing, and what to do")
    .addHelpText("after", formatExamples("subscription explain jobs mailer", "subscription explain jobs mailer --json"))
    .action(async (stream: string, group: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      await printFindings(flags, await explainSubscription(await openBackend(flags, "read"), { stream, group }));
    });
}
