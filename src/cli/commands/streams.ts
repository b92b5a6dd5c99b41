import type { Command } from "commander";
import type { ListedStream, StreamInfo, StreamSummary, Streams } from "../../model/backend.ts";
import { hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { nearestTo } from "../../model/near-miss.ts";
import { countOf, formatCount } from "../../model/quantities.ts";
import { checkStreamMetadata } from "../../model/stream-metadata.ts";
import { checkStreamName } from "../../model/stream-names.ts";
import { refuseOwned } from "../../ops/find-stream.ts";
import { namedPages } from "../../ops/pages.ts";
import { withCounts } from "../../ops/stream-counts.ts";
import { confirm, confirmInProduction } from "../confirm.ts";
import { writeTo } from "../first-write.ts";
import { type Flags, flagsOf } from "../flags.ts";
import { examples } from "../help.ts";
import { openBackend, requireWritable } from "../open-backend.ts";
import { timeText } from "../output/format.ts";
import { printJson, printLines, printOutcome, printWarning } from "../output/print.ts";
import { showProgressBesideOutput } from "../output/progress.ts";
import { printFields, printTable } from "../output/table.ts";

const RETENTION_KEYS = ["$maxCount", "$maxAge", "$tb"];

async function* counted(streams: Streams, pages: AsyncIterable<ListedStream[]>): AsyncGenerator<StreamSummary[]> {
  let listed = 0;
  for await (const page of pages) {
    yield withCounts(streams, page);
    listed += page.length;
    showProgressBesideOutput(`Listed ${countOf(listed, "stream")}`);
  }
}

function eventsText(events: number | null): string {
  return events === null ? "?" : formatCount(events);
}

function emptyText({ filter, category }: { filter?: string; category?: string }): string {
  if (category?.includes("-")) return "No stream matches: a category is a name up to its first dash. Try --filter.";
  return filter || category ? "No stream matches." : "No streams yet. Add events with estui append or import.";
}

export function addStreams(program: Command): void {
  program
    .command("streams")
    .description("list streams")
    .option("--filter <text>", "only names that contain this, in any letter case")
    .option("--category <name>", "only this category: the part of a name before its first dash")
    .option("--system", "also list the streams that start with $")
    .addHelpText("after", examples("streams --category order", "streams --system --filter '$ce-' --json"))
    .action(async (options: { filter?: string; category?: string; system?: true }, command: Command) => {
      const flags = flagsOf(command);
      const { streams } = await openBackend(flags, "look");
      const { filter, category, system } = options;
      const pages = namedPages(
        (page) => streams.list({ ...page, filter, category, scope: system ? "both" : "user", exhaustive: true }),
        (row) => row.stream,
      );
      await printTable(flags, counted(streams, pages), {
        columns: [
          { title: "STREAM", text: (row) => row.stream },
          { title: "EVENTS", text: (row) => eventsText(row.events), alignRight: true },
          { title: "REVISION", text: (row) => String(row.revision), alignRight: true },
          { title: "OWNER", text: (row) => row.owner ?? "" },
        ],
        empty: emptyText(options),
      });
    });
}

async function showInfo(flags: Flags, stream: string): Promise<void> {
  const { streams } = await openBackend(flags, "look");
  const { revision, events, owner, ...info } = await streams.info(stream);
  const lastWrite = info.lastWrite === undefined ? undefined : timeText(info.lastWrite);
  if (flags.json) {
    return printLines([
      JSON.stringify({ stream, revision, events, lastWrite: lastWrite ?? null, owner: owner ?? null }),
    ]);
  }
  return printFields([
    ["Stream", stream],
    ["Events", eventsText(events)],
    ["Revision", String(revision)],
    ["Last write", lastWrite],
    ["Owner", owner],
  ]);
}

async function showMetadata(flags: Flags, stream: string): Promise<void> {
  checkStreamName(stream);
  const { streams } = await openBackend(flags, "look");
  const metadata = await streams.metadata(stream);
  // Tells a stream that has no metadata from a misspelt name.
  if (metadata === undefined) await streams.info(stream);
  await printJson(flags, metadata ?? "{}");
}

async function replaceMetadata(flags: Flags, stream: string, metadata: string): Promise<void> {
  checkStreamName(stream);
  checkStreamMetadata(metadata);
  requireWritable(flags);
  const consequence = `This replaces the metadata of "${stream}", which decides what it keeps.`;
  await confirmInProduction(flags, consequence, [stream]);
  await writeTo(flags, ({ streams }) => streams.setMetadata(stream, metadata));
  for (const key of Object.keys(membersOf(metadata))) {
    const meant = nearestTo(key, RETENTION_KEYS);
    if (meant !== undefined && meant !== key) printWarning(`"${key}" hides no event. Did you mean ${meant}?`);
  }
  await printJson(flags, metadata);
}

/** A stream that was deleted softly reads as missing, but can still be deleted for good. */
async function streamToDelete(streams: Streams, stream: string, hard: boolean): Promise<StreamInfo> {
  try {
    return await streams.info(stream);
  } catch (error) {
    if (!hard || !hasCode(error, "stream-not-found") || (await streams.metadata(stream)) === undefined) throw error;
    return { stream, revision: -1, events: 0 };
  }
}

async function deleteStream(flags: Flags, stream: string, { hard = false, force = false }): Promise<void> {
  checkStreamName(stream);
  const { streams } = await openBackend(flags, "change");
  const info = await streamToDelete(streams, stream, hard);
  if (!force) refuseOwned(info);
  const afterwards = hard ? "The name can never be used again." : "The name can be written to again.";
  await confirm(flags, `This deletes "${stream}" and its ${countOf(info.events ?? 0, "event")}. ${afterwards}`, [
    stream,
  ]);
  await streams.delete(stream, { hard });
  await printOutcome(flags, `Deleted "${stream}"${hard ? " for good" : ""}.`, { stream, deleted: true, hard });
}

export function addStream(program: Command): void {
  const stream = program
    .command("stream")
    .description("look at, configure or delete one stream")
    .addHelpText("after", examples("stream info order-1", "stream delete order-1 --yes"));
  stream
    .command("info <stream>")
    .description("show a stream's size, last write and owner")
    .addHelpText("after", examples("stream info order-1"))
    .action((name: string, _options: unknown, command: Command) => showInfo(flagsOf(command), name));
  stream
    .command("metadata <stream>")
    .description("show or replace a stream's metadata")
    .option("--set <json>", "replace it; $maxCount, $maxAge (seconds) and $tb hide older events")
    .addHelpText("after", examples("stream metadata device-7", `stream metadata device-7 --set '{"$maxCount":100}'`))
    .action((name: string, { set }: { set?: string }, command: Command) =>
      set === undefined ? showMetadata(flagsOf(command), name) : replaceMetadata(flagsOf(command), name, set),
    );
  stream
    .command("delete <stream>")
    .description("delete a stream")
    .option("--hard", "for good: the name can never be written to again")
    .option("--force", "delete even a stream that a projection owns")
    .addHelpText("after", examples("stream delete order-1", "stream delete order-1 --hard --yes"))
    .action((name: string, options: object, command: Command) => deleteStream(flagsOf(command), name, options));
}
