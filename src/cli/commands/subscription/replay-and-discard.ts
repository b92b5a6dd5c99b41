import { type Command, Option } from "commander";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { countOf } from "../../../model/text/quantities.ts";
import {
  applyParkedPlan,
  describeParkedPlan,
  type ParkedAction,
  type ParkedChoice,
  type ParkedPlan,
  planParkedChange,
} from "../../../ops/subscriptions/parked-plan.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { wholeNumberParser } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printNote, printOutcome } from "../../output/print.ts";
import { clearProgress } from "../../output/progress.ts";
import { confirmInProduction, confirmOrThrow } from "../../terminal/confirm.ts";
import { addGroupCommand } from "./group-command.ts";
import { showParkedRead } from "./parked.ts";

interface ChoiceFlags extends ParkedChoice {
  dryRun?: true;
}

function toPlanJson(
  { id, action, count, numbers, remaining, deadLinks, consumers }: ParkedPlan,
  dryRun: boolean,
): object {
  return { ...id, action, count, numbers, remaining, deadLinks, consumers, dryRun };
}

async function changeParked(
  flags: Flags,
  id: SubscriptionId,
  action: ParkedAction,
  { dryRun, ...choice }: ChoiceFlags,
): Promise<void> {
  const backend = await openBackend(flags, dryRun ? "read" : "write");
  const plan = await planParkedChange(backend, id, action, choice, { onProgress: showParkedRead });
  clearProgress();
  const description = describeParkedPlan(plan).join(" ");
  if (dryRun || plan.count === 0) return printOutcome(flags, description, toPlanJson(plan, dryRun ?? false));
  if (action === "discard" && !flags.yes) await confirmOrThrow(flags, description, [id.group]);
  else if (!(await confirmInProduction(flags, description, [id.group]))) printNote(description);
  const count = await applyParkedPlan(backend, plan);
  const messages = count === null ? "the parked messages" : countOf(count, "parked message");
  const sentence = action === "replay" ? `Queued ${messages} for delivery.` : `Discarded ${messages}.`;
  await printOutcome(flags, sentence, toPlanJson({ ...plan, count }, false));
}

function collectNumber(text: string, previous: number[] = []): number[] {
  previous.push(wholeNumberParser()(text));
  return previous;
}

function addParkedChangeCommand(subscription: Command, action: ParkedAction): Command {
  return addGroupCommand(subscription, action)
    .option("--count <n>", "only the oldest n", wholeNumberParser())
    .addOption(
      new Option("--only <number...>", "only the messages with these numbers; not on a server")
        .argParser(collectNumber)
        .conflicts("count"),
    )
    .option("--dry-run", "say what would happen, and change nothing")
    .action((stream: string, group: string, options: ChoiceFlags, command: Command) =>
      changeParked(flagsOf(command), { stream, group }, action, options),
    );
}

export function addReplayCommand(subscription: Command): void {
  addParkedChangeCommand(subscription, "replay")
    .description("deliver parked messages again")
    .addHelpText(
      "after",
      formatExamples(
        "subscription replay jobs mailer --dry-run",
        "subscription replay jobs mailer --count 10",
        "subscription replay jobs mailer --only 12 13",
      ),
    );
}

export function addDiscardCommand(subscription: Command): void {
  addParkedChangeCommand(subscription, "discard")
    .description("drop parked messages without delivering them")
    .addHelpText(
      "after",
      formatExamples("subscription discard jobs mailer --dry-run", "subscription discard jobs mailer --count 10 --yes"),
    );
}
