import { formatBytes } from "../../model/quantities.ts";
import { jsonDocument, textDocument } from "../documents/body-document.ts";
import { type Document, fixedDocument, joinDocuments } from "../documents/document.ts";
import { heading } from "../documents/event-document.ts";
import type { JsonDocument } from "../documents/json-document.ts";
import type { Commands } from "../keys/commands.ts";
import type { Feed } from "../models/feed.ts";
import { Poll } from "../models/poll.ts";
import type { BoxContent } from "../widgets/box.ts";
import { notice, noticeUnlessLoaded } from "../widgets/notice.ts";
import { Reader } from "../widgets/reader.ts";
import { titleOf } from "./labels.ts";
import type { Clipping, PaneState, Subject, View } from "./view.ts";

/** JSON texts by their headings. One that is undefined is left out. */
type Sections = Record<string, string | undefined>;

export interface JsonViewOptions {
  title: string;
  read(): Promise<Sections>;
  whenEmpty: [fact: string, advice: string];
  subject?: Subject;
}

/** Live JSON, such as a state, which keeps its folds as it changes. */
export class JsonView implements View {
  readonly subject?: () => Subject;
  private readonly reader = new Reader();
  private readonly poll: Poll<Sections>;
  private readonly documents = new Map<string, JsonDocument | undefined>();
  private shown?: Sections;

  constructor(private readonly options: JsonViewOptions) {
    const { subject } = options;
    this.subject = subject && (() => subject);
    this.poll = new Poll(options.read, { everyMs: 500 });
  }

  get isEmpty(): boolean {
    return this.poll.isLoaded && this.poll.error === undefined && this.sections().length === 0;
  }

  feeds(): Feed[] {
    return [this.poll];
  }

  copy(): Clipping | undefined {
    const [first] = this.sections();
    return first && { what: `the ${first[0].toLowerCase()}`, text: first[1] };
  }

  commands(): Commands {
    return this.reader.commands();
  }

  draw({ size, isFocused }: PaneState): BoxContent {
    if (this.shown !== this.poll.value) this.reader.document = this.layOut();
    this.shown = this.poll.value;
    const isEmpty = this.reader.document.length === 0;
    return {
      title: titleOf(this.options.title, isFocused),
      lines:
        noticeUnlessLoaded(size, this.poll) ??
        (isEmpty ? notice(size, ...this.options.whenEmpty) : this.reader.draw(size, isFocused)),
      position: this.reader.position(),
    };
  }

  private sections(): [string, string][] {
    return Object.entries(this.poll.value ?? {}).filter((entry): entry is [string, string] => entry[1] !== undefined);
  }

  private layOut(): Document {
    const parts = this.sections().flatMap(([title, text], index) => {
      const [json, earlier] = [jsonDocument(text), this.documents.get(title)];
      if (earlier) json?.foldLike(earlier);
      this.documents.set(title, json);
      const head = heading(title, formatBytes(Buffer.byteLength(text)));
      return [fixedDocument(index === 0 ? [head] : [[], head]), json ?? textDocument(text)];
    });
    return joinDocuments(parts);
  }
}
