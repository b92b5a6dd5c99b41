import { randomUUID } from "node:crypto";
import type { Command } from "commander";
import { requireJson } from "../../model/json.ts";
import { LIMITS } from "../../model/limits.ts";
import { addressOf, checkEvent, type ExpectedRevision, type NewEvent } from "../../model/streams/events.ts";
import { checkStreamName } from "../../model/streams/stream-names.ts";
import { bytesOf } from "../../model/text/text.ts";
import { readText } from "../../ops/import/text-file.ts";
import { assertNotOwned, ownerOf } from "../../ops/streams/find-stream.ts";
import { unlessUnavailable } from "../../ops/unless-unavailable.ts";
import { STDIN, toInputFile } from "../files/input-files.ts";
import { writeToTarget } from "../first-write.ts";
import { flagsOf } from "../flags/flags.ts";
import { parseExpectedRevision } from "../flags/value-parsers.ts";
import { formatExamples } from "../help.ts";
import { printOutcome } from "../output/print.ts";

interface AppendFlags {
  metadata?: string;
  id?: string;
  expected: ExpectedRevision;
  force?: true;
}

function toJsonBytes(text: string, label: string): Uint8Array {
  requireJson(text, label);
  return bytesOf(text);
}

async function createEvent(
  type: string,
  data: string,
  { id = randomUUID(), metadata }: AppendFlags,
): Promise<NewEvent> {
  const body = data === STDIN ? (await readText(toInputFile(STDIN), LIMITS.eventBytes)).trim() : data;
  const event: NewEvent = {
    id: id.toLowerCase(),
    type,
    isJson: true,
    data: toJsonBytes(body, "The data"),
    metadata: metadata === undefined ? undefined : toJsonBytes(metadata, "The metadata"),
  };
  checkEvent(event);
  return event;
}

export function addAppendCommand(program: Command): void {
  program
    .command("append")
    .description("add one event to a stream")
    .argument("<stream>")
    .argument("<type>")
    .argument("[data]", "the body as JSON, or - to read it from standard input", "{}")
    .option("--metadata <json>", "the event's metadata")
    .option("--id <uuid>", "the event's id, which makes a retry idempotent")
    .option(
      "--expected <revision>",
      "the stream's current revision, or any, no-stream or exists",
      parseExpectedRevision,
      "any",
    )
    .option("--force", "write even to a stream that a projection owns")
    .addHelpText(
      "after",
      formatExamples(
        `append order-1 OrderPlaced '{"total":5}' --expected no-stream`,
        "append order-1 OrderPaid - < payment.json",
      ),
    )
    .action(async (stream: string, type: string, data: string, options: AppendFlags, command: Command) => {
      const flags = flagsOf(command);
      checkStreamName(stream);
      const event = await createEvent(type, data, options);
      const { revision, position } = await writeToTarget(flags, async ({ streams }) => {
        if (!options.force) assertNotOwned({ stream, owner: await unlessUnavailable(ownerOf(streams, stream)) });
        return streams.append(stream, [event], options.expected);
      });
      await printOutcome(flags, `Appended ${addressOf({ stream, revision })}.`, {
        stream,
        revision,
        position: String(position),
        id: event.id,
      });
    });
}
