import type { Streams } from "../../model/backend.ts";
import { EstuiError } from "../../model/errors.ts";
import { addressOf, type ExpectedRevision, NO_BYTES } from "../../model/events.ts";
import { requireJson } from "../../model/json.ts";
import { countOf } from "../../model/quantities.ts";
import { checkStreamMetadata } from "../../model/stream-metadata.ts";
import { ALL, isIndexStream, isSystemStream } from "../../model/stream-names.ts";
import { bytesOf } from "../../model/text.ts";
import { ownerOf, ownerSubject } from "../../ops/find-stream.ts";
import { ifTold } from "../../ops/if-told.ts";
import { confirm } from "../dialogs/confirm.ts";
import type { Dialogs } from "../dialogs/dialogs.ts";
import { fillIn, TextField } from "../dialogs/form.ts";
import type { Commands } from "../keys/commands.ts";
import type { Editor } from "../terminal/editor.ts";
import type { Go } from "../views/view.ts";

function jsonBytes({ label, value }: TextField): Uint8Array {
  if (value.trim() === "") return NO_BYTES;
  requireJson(value, `The ${label.toLowerCase()}`);
  return bytesOf(value.trim());
}

function expectedRevisionOf(text: string): ExpectedRevision {
  if (text === "" || text === "any" || text === "no-stream" || text === "exists") return text || "any";
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new EstuiError("invalid", "The expected revision must be a number, any, no-stream or exists.");
}

export class StreamActions {
  constructor(
    private readonly streams: Streams,
    private readonly dialogs: Dialogs,
    private readonly editor: Editor,
    private readonly go: Go,
  ) {}

  commands(stream: string): Commands {
    const wholeLog = stream === ALL && { off: `${ALL} is the whole log. Select a stream.` };
    const index = isIndexStream(stream) && { off: `${stream} is kept by a system projection, and cannot be deleted.` };
    return {
      append: () => this.append(isSystemStream(stream) ? "" : stream),
      metadata: wholeLog || (() => this.go({ kind: "metadata", stream })),
      "delete-stream": wholeLog || index || (() => this.delete(stream)),
    };
  }

  metadataCommands(stream: string): Commands {
    return { "edit-metadata": () => this.editMetadata(stream) };
  }

  private jsonField(label: string, example: string, value?: string): TextField {
    return new TextField(label, { example, value, edit: (text) => this.editor.editJson(text) });
  }

  private append(selected: string): Promise<string | undefined> {
    const stream = new TextField("Stream", { value: selected, example: "such as order-1" });
    const type = new TextField("Type", { example: "such as OrderPlaced" });
    const data = this.jsonField("Data", "JSON; {} when left empty");
    const metadata = this.jsonField("Metadata", "JSON; optional");
    const expected = new TextField("Expected", { example: "any, no-stream, exists or the last revision" });
    return fillIn(this.dialogs, {
      title: "Append an event",
      fields: [stream, type, data, metadata, expected],
      firstField: selected === "" ? 0 : 1,
      submit: async () => {
        const body = data.value.trim() === "" ? bytesOf("{}") : jsonBytes(data);
        const event = { type: type.value.trim(), isJson: true, data: body, metadata: jsonBytes(metadata) };
        const revisionWanted = expectedRevisionOf(expected.value.trim());
        await this.refuseUnlessForced(stream.value, "append");
        const { revision } = await this.streams.append(stream.value, [event], revisionWanted);
        return `Appended ${event.type} as ${addressOf({ stream: stream.value, revision })}.`;
      },
    });
  }

  private async refuseUnlessForced(stream: string, change: "append" | "delete"): Promise<void> {
    const owner = await ifTold(ownerOf(this.streams, stream));
    if (owner === undefined) return;
    const reason = `${ownerSubject(owner)} writes ${stream}, and a change by hand can fault it.`;
    if (await confirm(this.dialogs, `Force the ${change}?`, () => ({ paragraphs: [reason] }), [stream])) return;
    throw new EstuiError("refused", `${reason} Nothing was changed.`);
  }

  private async editMetadata(stream: string): Promise<string | undefined> {
    const field = this.jsonField("Metadata", 'such as {"$maxCount":100}', await this.streams.metadata(stream));
    return fillIn(this.dialogs, {
      title: `Set the metadata of ${stream}`,
      fields: [field],
      submit: async () => {
        checkStreamMetadata(field.value);
        await this.confirmMetadata(stream);
        await this.streams.setMetadata(stream, field.value.trim());
        return `Set the metadata of ${stream}.`;
      },
    });
  }

  private async confirmMetadata(stream: string): Promise<void> {
    if (!this.dialogs.target?.isProduction) return;
    const paragraphs = ["It replaces what is there. Events that $maxCount, $maxAge or $tb leave out will be lost."];
    if (await confirm(this.dialogs, `Set the metadata of ${stream}?`, () => ({ paragraphs }), [stream])) return;
    throw new EstuiError("refused", "Nothing was saved.");
  }

  private async delete(stream: string): Promise<string | undefined> {
    const answer = await confirm(
      this.dialogs,
      `Delete ${stream}?`,
      async () => {
        const { events, owner } = await this.streams.info(stream);
        return {
          paragraphs: [
            `${events === null ? "Every event" : countOf(events, "event")} of ${stream} will be lost.`,
            ...(owner === undefined ? [] : [`${ownerSubject(owner)} writes to it.`]),
          ],
          option: "Delete it for good: the name can never be used again",
        };
      },
      [stream],
    );
    if (!answer) return undefined;
    await this.refuseUnlessForced(stream, "delete");
    await this.streams.delete(stream, { hard: answer.isTicked });
    return `Deleted ${stream}${answer.isTicked ? " for good" : ""}.`;
  }
}
