import type { Streams } from "../../model/backend.ts";
import { addressOf, type ReadEvent } from "../../model/events.ts";
import { eventDocument } from "../documents/event-document.ts";
import type { Commands } from "../keys/commands.ts";
import { rowOf } from "../models/event-row.ts";
import type { Feed } from "../models/feed.ts";
import { Poll } from "../models/poll.ts";
import { readEvent } from "../models/read-event.ts";
import type { BoxContent } from "../widgets/box.ts";
import { noticeUnlessLoaded } from "../widgets/notice.ts";
import { Reader } from "../widgets/reader.ts";
import { eventClipping, originCommand } from "./event-commands.ts";
import { titleOf } from "./labels.ts";
import type { Clipping, Go, PaneState, View } from "./view.ts";

export class EventView implements View {
  private readonly reader = new Reader();
  private readonly event: Poll<ReadEvent>;

  constructor(
    private readonly streams: Streams,
    private readonly go: Go,
    private readonly stream: string,
    private readonly cursor: number,
  ) {
    this.event = new Poll(() => readEvent(streams, stream, cursor), {
      onAnswer: (read) => {
        this.reader.document = eventDocument(read);
      },
    });
  }

  /** An event never changes, so there is nothing more to ask once it is here. */
  feeds(): Feed[] {
    return this.event.isLoaded ? [] : [this.event];
  }

  copy(): Clipping | undefined {
    return this.event.value && eventClipping(this.event.value);
  }

  commands(): Commands {
    const { value } = this.event;
    if (!value) return {};
    return {
      ...this.reader.commands(),
      origin: originCommand(this.streams, this.stream, rowOf(this.stream, value), this.go),
    };
  }

  draw({ size, isFocused }: PaneState): BoxContent {
    return {
      title: titleOf(addressOf({ stream: this.stream, revision: this.cursor }), isFocused),
      lines: noticeUnlessLoaded(size, this.event) ?? this.reader.draw(size, isFocused),
      position: this.reader.position(),
    };
  }
}
