import type { EstuiError } from "../../model/errors.ts";
import { PageBudget } from "../../model/streams/events.ts";
import { consumerDroppedError, tooManyConsumersError } from "../../model/subscriptions/subscription-errors.ts";
import { describeSubscription } from "../../model/subscriptions/subscription-id.ts";
import type { ConsumerReply, Delivery } from "../../model/subscriptions/subscriptions.ts";
import { readCheckpoint } from "./checkpoint-stream.ts";
import type { ConsumerSession, SessionOptions } from "./consumer-session.ts";
import { Dispatcher, type DispatchOutputs } from "./dispatch/dispatcher.ts";
import type { Consumer, Park } from "./dispatch/messages.ts";
import { type GroupDefinition, startCursorOf } from "./group-definitions.ts";
import { GroupSource, type SourceSink } from "./group-source.ts";
import type { GroupActivity } from "./group-status.ts";
import { GroupWriter } from "./group-writer.ts";
import type { GroupsContext, GroupTask } from "./groups-context.ts";
import { type HeldEvent, toMessage, withBodies } from "./held-event.ts";
import { LocalSession } from "./local-session.ts";
import { MAX_REASON_LENGTH, numberOf } from "./parked-stream.ts";
import { PullSession } from "./pull-session.ts";
import { ReplaySource } from "./replay-source.ts";

/** Runs one group: feeds its dispatcher from the store and the consumers, and passes on what comes out. */
export class GroupRunner {
  hasHadConsumer = false;
  readonly writer: GroupWriter;
  private readonly task: GroupTask;
  private readonly dispatcher: Dispatcher<HeldEvent>;
  private readonly source: GroupSource;
  private readonly replays: ReplaySource;
  private readonly sink: SourceSink;
  private readonly sessions = new Map<Consumer<HeldEvent>, ConsumerSession>();
  private scheduledRead?: NodeJS.Immediate;
  /** Whether the store has changed since the source was last read to its end. */
  private mayHaveNewEvents = true;
  private isStopped = false;
  private lastKnown?: number;
  private waitingSince?: number;

  /** Call it in a snapshot. `onActivity` is called whenever the result of `activity` may have changed. */
  constructor(
    private readonly context: GroupsContext,
    readonly group: GroupDefinition,
    private readonly onActivity: () => void,
  ) {
    const { db, view } = context;
    const checkpoint = readCheckpoint(db, group);
    const cursor = checkpoint?.cursor ?? startCursorOf(db, group);
    this.task = `read the events of the group ${describeSubscription(group)}`;
    this.source = new GroupSource(db, view, group, cursor);
    this.replays = new ReplaySource(db, view, group);
    this.writer = new GroupWriter(context, group, checkpoint?.eventId, (parks) => this.confirmParked(parks));
    const outputs: DispatchOutputs<HeldEvent> = {
      deliver: (consumer) => this.sessions.get(consumer)?.wake(),
      park: (park) => this.writer.park(park),
      finishReplayed: ({ payload }) => this.writer.finishReplayed([numberOf(payload), numberOf(payload)]),
      checkpoint: (reached) => this.writer.checkpoint(reached),
    };
    this.dispatcher = new Dispatcher(group.config, cursor, outputs, performance.now());
    this.sink = {
      add: (read, at) => {
        this.dispatcher.add(toMessage(group.config.consumerStrategyName, read), at);
        this.lastKnown = at;
      },
      passOver: (at, count) => this.dispatcher.passOver(at, count),
    };
  }

  get hasConsumers(): boolean {
    return this.sessions.size > 0;
  }

  connect(options: SessionOptions): ConsumerSession {
    if (options.isPull) {
      return new PullSession({
        pull: () => this.pull(options.bufferSize),
        reply: (reply) => this.reply(this.dispatcher.puller, reply),
      });
    }
    const consumer = this.dispatcher.connect(options);
    if (!consumer) throw tooManyConsumersError(this.group);
    const session = new LocalSession(this.context.db, consumer, {
      reply: (reply) => this.reply(consumer, reply),
      disconnect: () => {
        this.sessions.delete(consumer);
        this.dispatcher.disconnect(consumer);
        this.dispatch();
      },
    });
    this.sessions.set(consumer, session);
    this.hasHadConsumer = true;
    this.readChanges();
    return session;
  }

  /** Reads what has been appended or replayed, as far as there is room. */
  readChanges(): void {
    this.mayHaveNewEvents = true;
    this.read();
  }

  tick(): void {
    this.dispatcher.tick(performance.now());
    if (this.context.failures.causeOf(this.task) === undefined) this.dispatch();
    else this.read();
    void this.writer.flush();
  }

  /** Drops the consumers, and commits the pending parks. Only a process that closes the store adds a checkpoint. */
  async stop({ withCheckpoint }: { withCheckpoint: boolean }): Promise<void> {
    const { failures } = this.context;
    this.isStopped = true;
    clearImmediate(this.scheduledRead);
    this.dropConsumers(consumerDroppedError(this.group));
    await this.writer.flush();
    if (withCheckpoint) this.dispatcher.checkpoint(1, performance.now());
    await this.writer.flush();
    failures.clear(this.task);
    failures.clear(this.writer.task);
  }

  activity(): GroupActivity {
    const { dispatcher, lastKnown } = this;
    const { failures } = this.context;
    const failure = failures.causeOf(this.writer.task) ?? failures.causeOf(this.task) ?? this.source.fault?.message;
    const consumers = [...dispatcher.consumers].map(({ name, user, capacity, inFlight, counter, answerTimes }) => ({
      name,
      user,
      address: "",
      ...counter.statistics(),
      inFlight: inFlight.size,
      availableSlots: capacity - inFlight.size,
      timings: answerTimes?.summary() ?? {},
    }));
    return {
      statistics: {
        ...dispatcher.counter.statistics(),
        consumers,
        inFlight: dispatcher.inFlight,
        readBuffer: dispatcher.readBuffer.length,
        retryBuffer: dispatcher.retryBuffer.length,
        // New events are read from the store like old ones, so there is no live buffer.
        liveBuffer: 0,
        timeouts: dispatcher.timeouts,
        ...(lastKnown !== undefined && { lastKnown }),
        ...(failure !== undefined && { failure }),
      },
      cursor: this.source.cursor,
      unfinished: dispatcher.heldFromSource,
      isReplaying: this.replays.hasUnread,
      waitingSince: this.waitingSince,
    };
  }

  private pull(count: number): Delivery[] {
    this.hasHadConsumer = true;
    this.readChanges();
    const budget = new PageBudget();
    const deliveries: Delivery[] = [];
    while (deliveries.length < count && !this.isStopped) {
      const message = this.dispatcher.pull(performance.now());
      if (!message) break;
      const read = withBodies(this.context.db, message.payload);
      deliveries.push({ ...read, retryCount: message.retryCount });
      if (!budget.add(read)) break;
    }
    this.dispatch();
    return deliveries;
  }

  private reply(consumer: Consumer<HeldEvent>, { action, ids, reason }: ConsumerReply): void {
    const reply = { action, ids, reason: reason?.slice(0, MAX_REASON_LENGTH) };
    if (this.dispatcher.reply(consumer, reply, performance.now()) === 0) return;
    this.waitingSince = undefined;
    this.dispatch();
  }

  private confirmParked(parks: Park<HeldEvent>[]): void {
    for (const { message } of parks) this.dispatcher.confirmParked(message);
    this.dispatch();
  }

  /** Small amounts of room are left to add up, unless the group is at the end, where each event is read as it comes. */
  private isWorthReading(room: number, isAtEnd: boolean): boolean {
    const { readBuffer, retryBuffer } = this.dispatcher;
    const isStarved = readBuffer.length === 0 && retryBuffer.length === 0;
    return room > 0 && (isAtEnd || isStarved || room >= this.group.config.readBatchSize);
  }

  private wantsReplays(): boolean {
    return this.replays.hasUnread && this.isWorthReading(this.dispatcher.replayRoom, false);
  }

  private wantsEvents(): boolean {
    const { source } = this;
    return this.mayHaveNewEvents && !source.fault && this.isWorthReading(this.dispatcher.room, source.isAtEnd);
  }

  /** Reads at most one page of each kind, so that a long catch-up shares the thread with other groups. */
  private read(): void {
    if (this.isStopped) return;
    const { db, failures } = this.context;
    try {
      db.snapshot(() => {
        this.replays.refresh();
        if (this.wantsReplays()) this.readReplays();
        if (!this.wantsEvents()) return;
        this.source.readPage(this.dispatcher.room, this.sink);
        this.mayHaveNewEvents = !this.source.isAtEnd;
      });
      failures.clear(this.task);
    } catch (error) {
      failures.report(this.task, error);
    }
    this.dispatch();
  }

  private readReplays(): void {
    const { events, gone } = this.replays.readPage(this.dispatcher.replayRoom);
    for (const read of events) this.dispatcher.addReplayed(toMessage(this.group.config.consumerStrategyName, read));
    for (const range of gone) this.writer.finishReplayed(range);
  }

  private dispatch(): void {
    if (this.isStopped) return;
    const { dispatcher, source } = this;
    dispatcher.dispatch(performance.now());
    const isReplayDone = dispatcher.held === dispatcher.heldFromSource && !this.replays.hasUnread;
    if (isReplayDone) this.writer.flushSoon();
    if (source.fault && isReplayDone && dispatcher.held === 0 && this.hasConsumers) {
      this.dropConsumers(consumerDroppedError(this.group, source.fault.message));
    }
    if (this.hasConsumers && dispatcher.held > 0) this.waitingSince ??= Date.now();
    else this.waitingSince = undefined;
    if ((this.wantsEvents() || this.wantsReplays()) && this.context.failures.causeOf(this.task) === undefined) {
      this.scheduledRead ??= setImmediate(() => {
        this.scheduledRead = undefined;
        this.read();
      });
    }
    this.onActivity();
  }

  private dropConsumers(error: EstuiError): void {
    for (const [consumer, session] of this.sessions) {
      session.end(error);
      this.dispatcher.disconnect(consumer);
    }
    this.sessions.clear();
  }
}
