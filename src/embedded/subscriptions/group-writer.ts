import { intersectionOf, subtractRanges, toRanges, unionOf } from "../../model/subscriptions/number-ranges.ts";
import type { NumberRange } from "../../model/subscriptions/parked-state.ts";
import { describeSubscription, parkedStreamOf } from "../../model/subscriptions/subscription-id.ts";
import { append } from "../store/append.ts";
import { type LogWriter, withLog } from "../store/log-writer.ts";
import { readCheckpoint, writeCheckpoint } from "./checkpoint-stream.ts";
import type { Park } from "./dispatch/messages.ts";
import type { GroupDefinition } from "./group-definitions.ts";
import type { GroupsContext, GroupTask } from "./groups-context.ts";
import { type HeldEvent, withBodies } from "./held-event.ts";
import { createParkedLink, numberOf, readParkedNumbers, writeParkedNumbers } from "./parked-stream.ts";

interface PendingWrites {
  parks: Park<HeldEvent>[];
  /** The numbers of replayed messages that are finished, in no order. */
  replayed: NumberRange[];
  checkpoint?: number;
}

/** Commits one group's parks, replay progress and checkpoints in the background, one batch at a time. */
export class GroupWriter {
  readonly task: GroupTask;
  private pending: PendingWrites = { parks: [], replayed: [] };
  private running?: Promise<void>;
  private queued?: Promise<void>;
  /** The ids of the last two checkpoint events that this group loaded or wrote. The later may not be committed. */
  private ownCheckpoints: (string | undefined)[];

  constructor(
    private readonly context: GroupsContext,
    private readonly group: GroupDefinition,
    checkpointId: string | undefined,
    private readonly onParked: (parks: Park<HeldEvent>[]) => void,
  ) {
    this.task = `save the progress of the group ${describeSubscription(group)}`;
    this.ownCheckpoints = [checkpointId];
  }

  /** Whether someone else has written or deleted the checkpoint, as an import does. Call it in a snapshot. */
  isCheckpointReplaced(): boolean {
    return !this.ownCheckpoints.includes(readCheckpoint(this.context.db, this.group)?.eventId);
  }

  park(park: Park<HeldEvent>): void {
    this.pending.parks.push(park);
    this.flushSoon();
  }

  /** Waits for the next `flush`, because each write of replay progress adds an event to the log. */
  finishReplayed(range: NumberRange): void {
    const previous = this.pending.replayed.at(-1);
    if (previous && previous[1] + 1 === range[0]) previous[1] = range[1];
    else this.pending.replayed.push(range);
  }

  checkpoint(cursor: number): void {
    this.pending.checkpoint = cursor;
    this.flushSoon();
  }

  /** After a failure only `flush` writes, so that a full disk is not tried again for every reply. */
  flushSoon(): void {
    if (this.context.failures.causeOf(this.task) === undefined) void this.flush();
  }

  /** Resolves once everything that is pending now has been committed, or has failed and is pending again. */
  flush(): Promise<void> {
    const { parks, replayed, checkpoint } = this.pending;
    if (parks.length === 0 && replayed.length === 0 && checkpoint === undefined) {
      return this.running ?? Promise.resolve();
    }
    this.queued ??= this.running ? this.running.then(() => this.commit()) : this.commit();
    return this.queued;
  }

  private commit(): Promise<void> {
    const { db, fence, failures } = this.context;
    let batch: PendingWrites | undefined;
    // The batch is taken when the job runs, so that it includes everything that arrived while the job was queued.
    const job = (): void => {
      batch = this.pending;
      this.pending = { parks: [], replayed: [] };
      this.queued = undefined;
      withLog(db, (log) => this.write(log, batch as PendingWrites));
    };
    const running = failures
      .attempt(this.task, () => fence.write(job))
      .then((isCommitted) => {
        if (this.running === running) this.running = undefined;
        if (!batch) this.queued = undefined;
        else if (!isCommitted) this.restore(batch);
        else if (batch.parks.length > 0) this.onParked(batch.parks);
      });
    this.running = running;
    return running;
  }

  private restore({ parks, replayed, checkpoint }: PendingWrites): void {
    const { pending } = this;
    this.pending = {
      parks: [...parks, ...pending.parks],
      replayed: unionOf(replayed, pending.replayed),
      checkpoint: pending.checkpoint ?? checkpoint,
    };
  }

  private write(log: LogWriter, { parks, replayed, checkpoint }: PendingWrites): void {
    const { db, definitions } = this.context;
    const { group } = this;
    // Another process may have deleted the group, and its streams must then stay deleted.
    if (definitions.all().get(group.key)?.createdAt !== group.createdAt) return;
    // A message that is parked again leaves its old entry in the same commit, so that a crash cannot double it.
    const parkedAgain = parks.filter(({ message }) => !message.before).map(({ message }) => numberOf(message.payload));
    if (replayed.length > 0 || parkedAgain.length > 0) {
      const { parked, replaying } = readParkedNumbers(db, group);
      const finished = intersectionOf(replaying, unionOf(replayed, toRanges(parkedAgain)));
      if (finished.length > 0)
        writeParkedNumbers(log, group, { parked, replaying: subtractRanges(replaying, finished) });
    }
    const links = parks.map(({ message: { payload }, reason }) =>
      createParkedLink(payload.event ? payload : withBodies(db, payload), reason, log.now),
    );
    if (links.length > 0) append(log, parkedStreamOf(group), links, "any");
    if (checkpoint === undefined || this.isCheckpointReplaced()) return;
    const previous = readCheckpoint(db, group)?.eventId;
    this.ownCheckpoints = [previous, writeCheckpoint(log, group, checkpoint)];
  }
}
