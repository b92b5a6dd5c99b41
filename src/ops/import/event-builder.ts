import { invalid } from "../../model/errors.ts";
import { checkEvent } from "../../model/streams/events.ts";
import { checkStreamName } from "../../model/streams/stream-names.ts";
import type { ImportedEvent } from "../../model/streams/streams.ts";
import { bytesOf } from "../../model/text/text.ts";
import { BodyReader, type WrittenEvent } from "./body-reader.ts";
import { createdOf, isJsonOf, optionalText, revisionOf, tryParseWholeNumber } from "./field-values.ts";
import type { FileEvent } from "./file-event.ts";
import type { ReadingOptions } from "./reading-options.ts";
import type { TextFile } from "./text-file.ts";

/** Checks the events of one file and fills in defaults, so that JSON and tables follow the same rules. */
export class EventBuilder {
  private readonly data = new BodyReader("data");
  private readonly metadata = new BodyReader("metadata");

  constructor(
    private readonly file: TextFile,
    private readonly options: ReadingOptions,
  ) {}

  build(written: WrittenEvent): FileEvent {
    const { line, origin, values } = written;
    const isJson = isJsonOf(values.json);
    const event: ImportedEvent = {
      stream: this.required(values.stream, "stream"),
      type: this.required(values.type, "type"),
      isJson,
      id: optionalText(values.id, "id"),
      generatedId: undefined,
      revision: revisionOf(values.revision),
      created: createdOf(values.created),
      data: this.data.read(written, isJson) ?? bytesOf("{}"),
      metadata: this.metadata.read(written, isJson),
    };
    checkStreamName(event.stream);
    checkEvent(event);
    // In another program's file, `position` may mean anything.
    const position = origin === "export" || origin === "feed" ? tryParseWholeNumber(values.position) : undefined;
    return { event, file: this.file, line, position };
  }

  settle(): string[] {
    return [...this.data.settle(), ...this.metadata.settle()];
  }

  private required(value: unknown, field: "stream" | "type"): string {
    const text = optionalText(value, field) ?? this.options[field];
    if (text === undefined) throw invalid(`The event has no "${field}". Add one, or give --${field}.`);
    return text;
  }
}
