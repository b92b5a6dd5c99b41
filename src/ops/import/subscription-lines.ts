import {
  describeSubscription,
  type SubscriptionId,
  subscriptionKey,
} from "../../model/subscriptions/subscription-id.ts";
import { EXPORTED_SUBSCRIPTIONS_STREAM, parseSubscriptionLine } from "../copy/subscriptions/export-lines.ts";
import type { SubscriptionSource } from "../copy/subscriptions/restore.ts";
import type { SourceLog, SourceLogEvent } from "../copy/subscriptions/resume-points.ts";
import type { ParkedSnapshot } from "../copy/subscriptions/snapshots.ts";
import { holdsSubscriptionState } from "../copy/subscriptions/state-streams.ts";
import type { EventGroups, FileEvent } from "./file-event.ts";
import { formatNameList } from "./name-list.ts";
import { withLineNumber } from "./text-file.ts";

/** Separates the lines about persistent subscriptions from the events of an import. */
export class SubscriptionLines {
  /** One for each export in the input that has groups. It is complete after the first pass. */
  readonly sources: SubscriptionSource[] = [];
  /** The number of events that are left out because they would change the target's groups. */
  stateEvents = 0;
  private readonly stateStreams = new Set<string>();
  private readonly parkedByKey = new Map<string, { id: SubscriptionId; messages: ParkedSnapshot[] }>();
  /**
   * The latest events whose positions ascend, by their indexes. Positions compare only within one store's log, and the
   * input may hold several exports, or one export split over several files.
   */
  private log: { start: number; end: number; position: number; source?: SubscriptionSource } = {
    start: 0,
    end: 0,
    position: 0,
  };

  constructor(
    private readonly readLines: () => EventGroups,
    private readonly keepsStateEvents: boolean,
  ) {}

  /** Yields the events, and collects the other lines. Call it once. */
  firstPass(): EventGroups {
    return this.select((line) => {
      const isEvent = this.isEvent(line);
      if (isEvent) this.addEvent(line);
      else this.collect(line);
      return isEvent;
    });
  }

  events(): EventGroups {
    return this.select((line) => this.isEvent(line));
  }

  warnings(): string[] {
    const warnings = [...this.parkedByKey.values()].map(
      ({ id }) =>
        `The parked messages of ${describeSubscription(id)} are left out, because no line of that group follows them.`,
    );
    if (this.stateEvents === 0) return warnings;
    const problem = `The events of ${formatNameList(this.stateStreams)} are left out, because they would change the store's groups.`;
    return [...warnings, `${problem} To carry groups along, export the whole store.`];
  }

  private isEvent({ event: { stream } }: FileEvent): boolean {
    return stream !== EXPORTED_SUBSCRIPTIONS_STREAM && (this.keepsStateEvents || !holdsSubscriptionState(stream));
  }

  private async *select(keep: (line: FileEvent) => boolean): EventGroups {
    function* selectFrom(lines: Iterable<FileEvent>): Generator<FileEvent> {
      for (const line of lines) if (keep(line)) yield line;
    }
    for await (const lines of this.readLines()) yield selectFrom(lines);
  }

  private addEvent({ position = this.log.position }: FileEvent): void {
    const { end, source } = this.log;
    if (source || position < this.log.position) this.log = { start: end, end, position };
    this.log.position = position;
    this.log.end++;
  }

  private collect({ event, file, line }: FileEvent): void {
    if (event.stream !== EXPORTED_SUBSCRIPTIONS_STREAM) {
      this.stateEvents++;
      this.stateStreams.add(event.stream);
      return;
    }
    try {
      const parsed = parseSubscriptionLine(event);
      const key = subscriptionKey(parsed.id);
      const parked = this.parkedByKey.get(key) ?? { id: parsed.id, messages: [] };
      if (parsed.kind === "parked") {
        parked.messages.push(parsed.message);
        this.parkedByKey.set(key, parked);
      } else {
        this.currentSource().groups.push({ ...parsed.group, parked: parked.messages });
        this.parkedByKey.delete(key);
      }
    } catch (error) {
      throw withLineNumber(file, line, error);
    }
  }

  private currentSource(): SubscriptionSource {
    const { log } = this;
    if (!log.source) {
      log.source = { groups: [], readLog: () => this.readLog(log.start, log.end) };
      this.sources.push(log.source);
    }
    return log.source;
  }

  private async *readLog(start: number, end: number): SourceLog {
    let index = 0;
    for await (const lines of this.events()) {
      const page: SourceLogEvent[] = [];
      for (const { event, position } of lines) {
        const { stream, type, id } = event;
        const isInLog = index >= start && index < end;
        if (isInLog && id !== undefined && position !== undefined)
          page.push({ stream, type, id: id.toLowerCase(), position });
        index++;
      }
      yield page;
      if (index >= end) return;
    }
  }
}
