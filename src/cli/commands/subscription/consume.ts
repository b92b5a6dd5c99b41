import { setTimeout as sleep } from "node:timers/promises";
import { type Command, Option } from "commander";
import { invalid } from "../../../model/errors.ts";
import { describeSubscription, type SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import type { ReplyAction, Subscriptions } from "../../../model/subscriptions/subscriptions.ts";
import { REPLY_ACTIONS } from "../../../model/subscriptions/subscriptions.ts";
import { consume } from "../../../ops/subscriptions/consume.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { wholeNumberParser } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { awaitOnExit, exitSignal, treatSignalsAsSuccess } from "../../lifetime.ts";
import { openBackend } from "../../open-backend.ts";
import { printEventPage } from "../../output/events.ts";
import { hasOutputFailed, printNote, printWarning } from "../../output/print.ts";
import { confirmInProduction } from "../../terminal/confirm.ts";
import { addGroupCommand } from "./group-command.ts";

interface ConsumeFlags {
  count?: number;
  reply: ReplyAction;
  reason?: string;
}

/** The buffer of the official Node client. */
const DEFAULT_BUFFER_SIZE = 10;
const MAX_BUFFER_SIZE = 500;
/** After Ctrl-C, how long to wait for a reader that has stopped reading the output. */
const OUTPUT_TIMEOUT_MS = 500;

/**
 * A group refills a consumer's buffer at each answer, so the last answers can draw up to one buffer of messages beyond
 * the count, which then return as retries. The buffer is therefore one message, or a hundredth of a large count.
 */
function bufferSizeFor(count: number | undefined): number {
  return count === undefined ? DEFAULT_BUFFER_SIZE : Math.min(MAX_BUFFER_SIZE, Math.ceil(count / 100));
}

async function printAndAnswer(
  flags: Flags,
  subscriptions: Subscriptions,
  id: SubscriptionId,
  { count, reply: action, reason }: ConsumeFlags,
): Promise<void> {
  let isInterrupted = false;
  const batches = consume(subscriptions, id, {
    bufferSize: bufferSizeFor(count),
    name: "estui subscription consume",
    signal: exitSignal,
    onInterruption(error) {
      isInterrupted = true;
      printWarning(`${error.message} Connecting again.`);
    },
    onConnect() {
      if (isInterrupted) printNote("Connected again. Events after the checkpoint may be repeated.");
    },
  });
  let remaining = count ?? Number.POSITIVE_INFINITY;
  for await (const batch of batches) {
    const deliveries = batch.deliveries.slice(0, remaining);
    await printEventPage(flags, deliveries);
    if (hasOutputFailed()) return;
    await batch.reply(action, deliveries, reason);
    remaining -= deliveries.length;
    if (remaining === 0) return;
  }
}

/** Resolves once standard output has held unwritten text for a while after the command was told to end. */
async function waitForBlockedOutput(): Promise<void> {
  await new Promise((resolve) => exitSignal.addEventListener("abort", resolve));
  do await sleep(OUTPUT_TIMEOUT_MS);
  while (process.stdout.writableLength === 0);
}

export function addConsumeCommand(subscription: Command): void {
  addGroupCommand(subscription, "consume")
    .summary("join a group as a consumer, and print its events")
    .description(
      "Join a group as a real consumer, print its events and answer them. Other consumers do not get the events that " +
        "it acks. This command runs the embedded store's groups, unless another process is running them.",
    )
    .option("--count <n>", "leave after this many events", wholeNumberParser())
    .addOption(new Option("--reply <action>", "the answer to each event").choices(REPLY_ACTIONS).default("ack"))
    .option("--reason <text>", "why the events failed; it is stored with parked ones")
    .addHelpText(
      "after",
      formatExamples(
        "subscription consume jobs mailer",
        "subscription consume jobs mailer --count 1 --reply park --reason test",
      ),
    )
    .action(async (stream: string, group: string, options: ConsumeFlags, command: Command) => {
      const flags = flagsOf(command);
      const id = { stream, group };
      if (options.reason !== undefined && options.reply === "ack")
        throw invalid("An ack has no reason. Add --reply park, retry or skip, or leave out --reason.");
      const { subscriptions } = await openBackend(flags, "consume");
      await subscriptions.status(id);
      if (options.count === 0) return;
      const consequence = `This takes messages from the group ${describeSubscription(id)}, and answers ${options.reply}.`;
      await confirmInProduction(flags, consequence, [group]);
      treatSignalsAsSuccess();
      const consuming = printAndAnswer(flags, subscriptions, id, options);
      // The events that were printed must be answered before the backend closes.
      awaitOnExit(Promise.race([consuming, waitForBlockedOutput()]));
      await consuming;
    });
}
