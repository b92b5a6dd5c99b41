import { EstuiError } from "../../model/errors.ts";
import { requireJson } from "../../model/json.ts";
import { addressOf, type ExpectedRevision, NO_BYTES } from "../../model/streams/events.ts";
import { checkStreamMetadata } from "../../model/streams/stream-metadata.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { countOf } from "../../model/text/quantities.ts";
import { bytesOf } from "../../model/text/text.ts";
import { describeOwner, ownerOf } from "../../ops/streams/find-stream.ts";
import { unlessUnavailable } from "../../ops/unless-unavailable.ts";
import { askConfirmation, type Consequences } from "../components/confirm.tsx";
import { openFormDialog } from "../components/form.tsx";
import type { Dialogs } from "../contexts/dialogs.ts";
import type { FieldOptions } from "../hooks/use-form.ts";
import { editJson } from "../terminal/editor.ts";
import type { Terminal } from "../terminal/terminal.ts";

interface WriteContext {
  streams: Streams;
  dialogs: Dialogs;
  terminal: Terminal;
}

function jsonField(terminal: Terminal, label: string, hint: string): FieldOptions {
  return { label, hint, edit: (text) => editJson(terminal, text) };
}

function jsonBytes(text: string, label: string): Uint8Array {
  if (text.trim() === "") return NO_BYTES;
  requireJson(text, label);
  return bytesOf(text.trim());
}

function parseExpectedRevision(text: string): ExpectedRevision {
  if (text === "" || text === "any" || text === "no-stream" || text === "exists") return text || "any";
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new EstuiError("invalid", "The expected revision must be a number, any, no-stream or exists.");
}

/** If a projection writes to the stream, asks the user whether to force the change, and throws if they decline. */
async function confirmIfOwned({ streams, dialogs }: WriteContext, stream: string, change: string): Promise<void> {
  const owner = await unlessUnavailable(ownerOf(streams, stream));
  if (owner === undefined) return;
  const reason = `${describeOwner(owner)} writes ${stream}, and a manual change can fault it.`;
  if (await askConfirmation(dialogs, `Force the ${change}?`, { paragraphs: [reason] }, [stream])) return;
  throw new EstuiError("refused", `${reason} Nothing was changed.`);
}

export function appendEvent(context: WriteContext, selected: string): Promise<string | undefined> {
  const { streams, dialogs, terminal } = context;
  return openFormDialog(dialogs, {
    title: "Append an event",
    fields: {
      stream: { label: "Stream", hint: "such as order-1" },
      type: { label: "Type", hint: "such as OrderPlaced" },
      data: jsonField(terminal, "Data", "JSON; {} when left empty"),
      metadata: jsonField(terminal, "Metadata", "JSON; optional"),
      expected: { label: "Expected", hint: "any, no-stream, exists or the last revision" },
    },
    initial: { stream: selected, type: "", data: "", metadata: "", expected: "" },
    firstField: selected === "" ? "stream" : "type",
    async submit({ stream, type, data, metadata, expected }) {
      const event = {
        type: type.trim(),
        isJson: true,
        data: jsonBytes(data.trim() === "" ? "{}" : data, "The data"),
        metadata: jsonBytes(metadata, "The metadata"),
      };
      const expectedRevision = parseExpectedRevision(expected.trim());
      await confirmIfOwned(context, stream, "append");
      const { revision } = await streams.append(stream, [event], expectedRevision);
      return `Appended ${event.type} as ${addressOf({ stream, revision })}.`;
    },
  });
}

export async function editMetadata(
  { streams, dialogs, terminal }: WriteContext,
  stream: string,
  isProduction: boolean,
): Promise<string | undefined> {
  const title = `Set the metadata of ${stream}`;
  const paragraphs = ["It replaces what is there. Events that $maxCount, $maxAge or $tb leave out will be lost."];
  return openFormDialog(dialogs, {
    title,
    fields: { metadata: jsonField(terminal, "Metadata", 'such as {"$maxCount":100}') },
    initial: { metadata: (await streams.metadata(stream)) ?? "" },
    async submit({ metadata }) {
      checkStreamMetadata(metadata);
      if (isProduction && !(await askConfirmation(dialogs, `${title}?`, { paragraphs }, [stream]))) {
        throw new EstuiError("refused", "Nothing was saved.");
      }
      await streams.setMetadata(stream, metadata.trim());
      return `${title}.`;
    },
  });
}

export async function confirmAndDeleteStream(context: WriteContext, stream: string): Promise<string | undefined> {
  const { streams, dialogs } = context;
  async function consequences(): Promise<Consequences> {
    const { events, owner } = await streams.info(stream);
    return {
      paragraphs: [
        `${events === null ? "Every event" : countOf(events, "event")} of ${stream} will be lost.`,
        ...(owner === undefined ? [] : [`${describeOwner(owner)} writes to it.`]),
      ],
      option: "Delete it permanently: the name can never be used again",
    };
  }
  const answer = await askConfirmation(dialogs, `Delete ${stream}?`, consequences, [stream]);
  if (!answer) return undefined;
  await confirmIfOwned(context, stream, "delete");
  await streams.delete(stream, { hard: answer.isTicked });
  return `Deleted ${stream}${answer.isTicked ? " permanently" : ""}.`;
}
