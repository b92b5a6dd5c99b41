import { invalid } from "../../model/errors.ts";
import { checkEvent } from "../../model/streams/events.ts";
import { checkStreamName } from "../../model/streams/stream-names.ts";
import type { ImportedEvent } from "../../model/streams/streams.ts";
import { bytesOf } from "../../model/text/text.ts";
import { BodyReader, type RawEvent } from "./body-reader.ts";
import {
  parseCreatedField,
  parseJsonField,
  parseOptionalString,
  parseRevisionField,
  tryParseWholeNumber,
} from "./field-values.ts";
import type { FileEvent } from "./file-event.ts";
import type { ReadingOptions } from "./reading-options.ts";
import type { TextFile } from "./text-file.ts";

/** Validates the raw events of one file and fills in defaults, so that JSON and tables follow the same rules. */
export class EventBuilder {
  private readonly data = new BodyReader("data");
  private readonly metadata = new BodyReader("metadata");

  constructor(
    private readonly file: TextFile,
    private readonly options: ReadingOptions,
  ) {}

  build(raw: RawEvent): FileEvent {
    const { line, origin, values } = raw;
    const isJson = parseJsonField(values.json);
    const event: ImportedEvent = {
      stream: this.requireField(values.stream, "stream"),
      type: this.requireField(values.type, "type"),
      isJson,
      id: parseOptionalString(values.id, "id"),
      generatedId: undefined,
      revision: parseRevisionField(values.revision),
      created: parseCreatedField(values.created),
      data: this.data.read(raw, isJson) ?? bytesOf("{}"),
      metadata: this.metadata.read(raw, isJson),
    };
    checkStreamName(event.stream);
    checkEvent(event);
    // In another program's file, `position` may mean anything.
    const position = origin === "export" || origin === "feed" ? tryParseWholeNumber(values.position) : undefined;
    return { event, file: this.file, line, position };
  }

  finishFirstPass(): string[] {
    return [...this.data.finishFirstPass(), ...this.metadata.finishFirstPass()];
  }

  private requireField(value: unknown, field: "stream" | "type"): string {
    const text = parseOptionalString(value, field) ?? this.options[field];
    if (text === undefined) throw invalid(`The event has no "${field}". Add one, or give --${field}.`);
    return text;
  }
}
