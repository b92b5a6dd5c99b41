import type { Command } from "commander";
import { hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { checkStreamMetadata, RETENTION_KEYS } from "../../model/streams/stream-metadata.ts";
import { checkStreamName } from "../../model/streams/stream-names.ts";
import type { StreamInfo, Streams } from "../../model/streams/streams.ts";
import { countOf } from "../../model/text/quantities.ts";
import { findSimilarName } from "../../model/text/similar-name.ts";
import { assertNotOwned } from "../../ops/streams/find-stream.ts";
import { writeToTarget } from "../first-write.ts";
import { type Flags, flagsOf } from "../flags/flags.ts";
import { formatExamples } from "../help.ts";
import { assertWritable, openBackend } from "../open-backend.ts";
import { formatEventCount, formatIsoTime } from "../output/format.ts";
import { printJson, printLines, printOutcome, printWarning } from "../output/print.ts";
import { printFields } from "../output/table.ts";
import { warnIfIndexIsStale } from "../stale-index-warning.ts";
import { confirmInProduction, confirmOrThrow } from "../terminal/confirm.ts";

async function showInfo(flags: Flags, stream: string): Promise<void> {
  const backend = await openBackend(flags, "read");
  await warnIfIndexIsStale(backend, [stream]);
  const { revision, events, owner, ...info } = await backend.streams.info(stream);
  const lastWrite = info.lastWrite === undefined ? undefined : formatIsoTime(info.lastWrite);
  if (flags.json) {
    return printLines([
      JSON.stringify({ stream, revision, events, lastWrite: lastWrite ?? null, owner: owner ?? null }),
    ]);
  }
  return printFields([
    ["Stream", stream],
    ["Events", formatEventCount(events)],
    ["Revision", String(revision)],
    ["Last write", lastWrite],
    ["Owner", owner],
  ]);
}

async function showMetadata(flags: Flags, stream: string): Promise<void> {
  checkStreamName(stream);
  const { streams } = await openBackend(flags, "read");
  const metadata = await streams.metadata(stream);
  // `info` throws for a missing stream, which distinguishes a misspelt name from a stream without metadata.
  if (metadata === undefined) await streams.info(stream);
  await printJson(flags, metadata ?? "{}");
}

async function replaceMetadata(flags: Flags, stream: string, metadata: string): Promise<void> {
  checkStreamName(stream);
  checkStreamMetadata(metadata);
  assertWritable(flags);
  const consequence = `This replaces the metadata of "${stream}", which decides what it keeps.`;
  await confirmInProduction(flags, consequence, [stream]);
  await writeToTarget(flags, ({ streams }) => streams.setMetadata(stream, metadata));
  for (const key of Object.keys(membersOf(metadata))) {
    const intendedKey = findSimilarName(key, RETENTION_KEYS);
    if (intendedKey !== undefined && intendedKey !== key)
      printWarning(`"${key}" has no effect. Did you mean ${intendedKey}?`);
  }
  await printJson(flags, metadata);
}

/** A soft-deleted stream reads as missing, but can still be hard-deleted. */
async function findStreamToDelete(streams: Streams, stream: string, hard: boolean): Promise<StreamInfo> {
  try {
    return await streams.info(stream);
  } catch (error) {
    if (!hard || !hasCode(error, "stream-not-found") || (await streams.metadata(stream)) === undefined) throw error;
    return { stream, revision: -1, events: 0 };
  }
}

async function runDelete(flags: Flags, stream: string, { hard = false, force = false }): Promise<void> {
  checkStreamName(stream);
  const { streams } = await openBackend(flags, "write");
  const info = await findStreamToDelete(streams, stream, hard);
  if (!force) assertNotOwned(info);
  const nameReuseText = hard ? "The name can never be used again." : "The name can be written to again.";
  await confirmOrThrow(
    flags,
    `This deletes "${stream}" and its ${countOf(info.events ?? 0, "event")}. ${nameReuseText}`,
    [stream],
  );
  await streams.delete(stream, { hard });
  await printOutcome(flags, `Deleted "${stream}"${hard ? " permanently" : ""}.`, { stream, deleted: true, hard });
}

export function addStreamCommands(program: Command): void {
  const stream = program
    .command("stream")
    .description("inspect, configure or delete one stream")
    .addHelpText("after", formatExamples("stream info order-1", "stream delete order-1 --yes"));
  stream
    .command("info <stream>")
    .description("show a stream's size, last write and owner")
    .addHelpText("after", formatExamples("stream info order-1"))
    .action((name: string, _options: unknown, command: Command) => showInfo(flagsOf(command), name));
  stream
    .command("metadata <stream>")
    .description("show or replace a stream's metadata")
    .option("--set <json>", "replace the metadata; $maxCount, $maxAge (seconds) and $tb hide older events")
    .addHelpText(
      "after",
      formatExamples("stream metadata device-7", `stream metadata device-7 --set '{"$maxCount":100}'`),
    )
    .action((name: string, { set }: { set?: string }, command: Command) =>
      set === undefined ? showMetadata(flagsOf(command), name) : replaceMetadata(flagsOf(command), name, set),
    );
  stream
    .command("delete <stream>")
    .description("delete a stream")
    .option("--hard", "delete permanently: the name can never be written to again")
    .option("--force", "delete even a stream that a projection owns")
    .addHelpText("after", formatExamples("stream delete order-1", "stream delete order-1 --hard --yes"))
    .action((name: string, options: object, command: Command) => runDelete(flagsOf(command), name, options));
}
