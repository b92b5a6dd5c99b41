import type { Command } from "commander";
import { adviceAsCommands } from "../../../model/advice.ts";
import { ALL } from "../../../model/streams/stream-names.ts";
import { describeFilter } from "../../../model/streams/subscription-filter.ts";
import { describeSubscription } from "../../../model/subscriptions/subscription-id.ts";
import {
  type ConsumerStatus,
  type SubscriptionHealth,
  type SubscriptionStatus,
  subscriptionHealthOf,
} from "../../../model/subscriptions/subscription-status.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import {
  measureSubscription,
  measureSubscriptions,
  type ObservedSubscription,
} from "../../../ops/subscriptions/activity.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { parseStreamName } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import type { Colour } from "../../output/colour.ts";
import { formatEventCount } from "../../output/format.ts";
import { printLines, printNote } from "../../output/print.ts";
import { type PrintedColumn, printFields, printTable } from "../../output/table.ts";
import { addGroupCommand } from "./group-command.ts";

const HEALTH_COLOURS: Record<SubscriptionHealth, Colour> = {
  "caught-up": "green",
  "catching-up": "cyan",
  stalled: "yellow",
  "no-consumers": "dim",
};

/** In JSON `consumers` is a count, and their details are under `connections`, which is the server's name for them. */
export function toSubscriptionJson(status: ObservedSubscription): object {
  const { stream, group, lag, consumers, inFlight, parked, rate, ...details } = status;
  return {
    ...{ stream, group, health: subscriptionHealthOf(status), lag, consumers: consumers.length, inFlight, parked },
    rate: rate === undefined ? undefined : Math.round(rate),
    ...details,
    connections: consumers,
  };
}

function formatLag({ lag, isLagUpperBound }: SubscriptionStatus): string {
  return `${isLagUpperBound && lag ? "≤" : ""}${formatEventCount(lag)}`;
}

function printStallNote(flags: Flags, statuses: SubscriptionStatus[]): void {
  const stalled = statuses.find((status) => subscriptionHealthOf(status) === "stalled");
  if (flags.json || !stalled) return;
  const advice = adviceAsCommands([
    { purpose: "See why", action: { kind: "explain-subscription", subscription: stalled } },
  ]);
  printNote(`The group ${describeSubscription(stalled)} is stalled. ${advice}`);
}

const GROUP_COLUMNS: PrintedColumn<SubscriptionStatus>[] = [
  { title: "STREAM", text: (row) => row.stream },
  { title: "GROUP", text: (row) => row.group },
  { title: "HEALTH", text: subscriptionHealthOf, colour: (row) => HEALTH_COLOURS[subscriptionHealthOf(row)] },
  { title: "LAG", text: formatLag, alignRight: true },
  { title: "CONSUMERS", text: (row) => formatCount(row.consumers.length), alignRight: true },
  { title: "IN FLIGHT", text: (row) => formatCount(row.inFlight), alignRight: true },
  {
    title: "PARKED",
    text: (row) => formatEventCount(row.parked),
    colour: (row) => (row.parked ? "yellow" : undefined),
    alignRight: true,
  },
];

export function addListCommand(subscription: Command): void {
  subscription
    .command("list")
    .description("list groups with their health, lag and parked messages")
    .argument("[stream]", "only the groups of this stream", parseStreamName)
    .addHelpText("after", formatExamples("subscription list", "subscription list '$ce-order' --json"))
    .action(async (stream: string | undefined, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const { subscriptions } = await openBackend(flags, "read");
      const rows = await measureSubscriptions(() => subscriptions.list(stream));
      const where = stream === undefined ? "yet" : `on "${stream}"`;
      await printTable(flags, [rows], {
        columns: GROUP_COLUMNS,
        json: (row) => JSON.stringify(toSubscriptionJson(row)),
        emptyMessage: `No groups ${where}. Add one with estui subscription create STREAM GROUP.`,
      });
      printStallNote(flags, rows);
    });
}

const CONSUMER_COLUMNS: PrintedColumn<ConsumerStatus>[] = [
  { title: "CONSUMER", text: (row) => row.name || row.address || "(unnamed)" },
  { title: "USER", text: (row) => row.user },
  { title: "IN FLIGHT", text: (row) => formatCount(row.inFlight), alignRight: true },
  { title: "FREE SLOTS", text: (row) => formatCount(row.availableSlots), alignRight: true },
  { title: "SENT", text: (row) => formatCount(row.sent), alignRight: true },
];

async function printStatus(flags: Flags, status: ObservedSubscription): Promise<void> {
  const { filter, checkpoint, rate, consumers } = status;
  const unit = status.stream === ALL ? "position" : "revision";
  await printFields([
    ["Stream", status.stream],
    ["Group", status.group],
    ["Filter", filter === null ? "unknown, because only an admin may read it" : filter && describeFilter(filter)],
    ["Health", subscriptionHealthOf(status)],
    ["Status", status.status],
    ["Reason", status.failure],
    ["Lag", formatLag(status)],
    ["Rate", rate === undefined ? undefined : `${countOf(Math.round(rate), "message")} a second`],
    ["In flight", formatCount(status.inFlight)],
    ["Retrying", formatCount(status.retryBuffer)],
    ["Parked", formatEventCount(status.parked)],
    ["Checkpoint", checkpoint === undefined ? "none yet" : `${unit} ${checkpoint}`],
    ["Consumers", `${formatCount(consumers.length)}, ${status.config.consumerStrategyName}`],
  ]);
  if (consumers.length > 0) await printLines([""]);
  await printTable(flags, [consumers], { columns: CONSUMER_COLUMNS });
}

export function addStatusCommand(subscription: Command): void {
  addGroupCommand(subscription, "status")
    .description("show a group's statistics and consumers")
    .addHelpText("after", formatExamples("subscription status jobs mailer", "subscription status jobs mailer --json"))
    .action(async (stream: string, group: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const { subscriptions } = await openBackend(flags, "read");
      const status = await measureSubscription(subscriptions, { stream, group });
      await (flags.json ? printLines([JSON.stringify(toSubscriptionJson(status))]) : printStatus(flags, status));
      printStallNote(flags, [status]);
    });
}
