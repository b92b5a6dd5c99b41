import type { Command } from "commander";
import { describeSubscription } from "../../../model/subscriptions/subscription-id.ts";
import { describeDeletion } from "../../../ops/subscriptions/change-config.ts";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printOutcome } from "../../output/print.ts";
import { confirmOrThrow } from "../../terminal/confirm.ts";
import { addGroupCommand } from "./group-command.ts";

export function addDeleteCommand(subscription: Command): void {
  addGroupCommand(subscription, "delete")
    .description("delete a group with its checkpoint and parked messages")
    .addHelpText("after", formatExamples("subscription delete jobs mailer --yes"))
    .action(async (stream: string, group: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const id = { stream, group };
      const { subscriptions } = await openBackend(flags, "write");
      await confirmOrThrow(flags, describeDeletion(await subscriptions.status(id)), [group]);
      await subscriptions.delete(id);
      await printOutcome(flags, `Deleted the group ${describeSubscription(id)}.`, { ...id, deleted: true });
    });
}
