import type { Command } from "commander";
import { eventJson } from "../../../model/streams/event-json.ts";
import { addressOf } from "../../../model/streams/events.ts";
import { describeSubscription } from "../../../model/subscriptions/subscription-id.ts";
import { formatCount } from "../../../model/text/quantities.ts";
import { findParkedNumbers, type ParkedMessage, parkedPages } from "../../../ops/subscriptions/parked-messages.ts";
import { type ParkedSummaryRow, summariseParked } from "../../../ops/subscriptions/parked-summary.ts";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { formatIsoTime } from "../../output/format.ts";
import { clearProgress, showProgressUnlessPiped } from "../../output/progress.ts";
import { type PrintTableOptions, printTable } from "../../output/table.ts";
import { addGroupCommand } from "./group-command.ts";

const MAX_REASON_SHOWN = 200;
const GONE = "(gone)";

export function showParkedRead(read: number, total: number): void {
  showProgressUnlessPiped(`Read ${formatCount(read)} of ${formatCount(total)} parked messages`, read / total);
}

/** A reason is often a stack trace, so a table has only its start. JSON has all of it. */
function shortenReason(reason: string): string {
  const [start = ""] = reason.slice(0, MAX_REASON_SHOWN).split(/\r?\n/, 1);
  return start === reason ? reason : `${start}…`;
}

function toMessageJson({ number, reason, parkedAt, target, event }: ParkedMessage): string {
  const members = JSON.stringify({ number, reason, parkedAt: formatIsoTime(parkedAt), target }).slice(1, -1);
  return `{${members},"event":${event ? eventJson({ event }) : "null"}}`;
}

const MESSAGE_TABLE: PrintTableOptions<ParkedMessage> = {
  columns: [
    { title: "NUMBER", text: (row) => String(row.number), alignRight: true },
    { title: "PARKED", text: (row) => formatIsoTime(row.parkedAt), colour: () => "dim" },
    { title: "EVENT", text: (row) => (row.target ? addressOf(row.target) : "?"), colour: () => "cyan" },
    { title: "TYPE", text: (row) => row.event?.type ?? GONE, colour: (row) => (row.event ? "bold" : "yellow") },
    { title: "REASON", text: (row) => shortenReason(row.reason) },
  ],
  json: toMessageJson,
};

const SUMMARY_TABLE: PrintTableOptions<ParkedSummaryRow> = {
  columns: [
    { title: "COUNT", text: (row) => formatCount(row.count), alignRight: true },
    { title: "TYPE", text: (row) => row.type ?? GONE, colour: (row) => (row.type === null ? "yellow" : "bold") },
    { title: "OLDEST", text: (row) => formatIsoTime(row.oldest), colour: () => "dim" },
    { title: "NEWEST", text: (row) => formatIsoTime(row.newest), colour: () => "dim" },
    { title: "REASON", text: (row) => shortenReason(row.reason) },
  ],
  json: ({ reason, type, count, oldest, newest }) =>
    JSON.stringify({ reason, type, count, oldest: formatIsoTime(oldest), newest: formatIsoTime(newest) }),
};

export function addParkedCommand(subscription: Command): void {
  addGroupCommand(subscription, "parked")
    .description("list a group's parked messages, oldest first")
    .option("--summary", "count them by reason and event type, ignoring ids and numbers in the reason")
    .addHelpText(
      "after",
      formatExamples("subscription parked jobs mailer --summary", "subscription parked jobs mailer --json"),
    )
    .action(async (stream: string, group: string, { summary }: { summary?: true }, command: Command) => {
      const flags = flagsOf(command);
      const id = { stream, group };
      const { streams, subscriptions } = await openBackend(flags, "read");
      // A group that does not exist has no parked stream either, which would look like having no parked messages.
      await subscriptions.status(id);
      const emptyMessage = `The group ${describeSubscription(id)} has no parked messages.`;
      const scan = { onProgress: showParkedRead };
      if (!summary) {
        const pages = parkedPages(streams, id, await findParkedNumbers(streams, id), scan);
        return printTable(flags, pages, { ...MESSAGE_TABLE, emptyMessage });
      }
      const rows = await summariseParked(streams, id, scan);
      clearProgress();
      await printTable(flags, [rows], { ...SUMMARY_TABLE, emptyMessage });
    });
}
