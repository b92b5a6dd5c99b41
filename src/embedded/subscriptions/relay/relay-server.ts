import { toPlainError } from "../../../model/errors.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { NOT_DURABLE } from "../../store/database.ts";
import type { ConsumerSession, SessionOptions } from "../consumer-session.ts";
import type { GroupsContext } from "../groups-context.ts";
import { ConsumerLock } from "./consumer-lock.ts";
import {
  CONSUMER_LIST,
  encodeDelivery,
  hostAddress,
  insertMessages,
  RelayInbox,
  type RelayRequest,
  type RelayResponse,
} from "./relay-messages.ts";

const TASK = "serve the consumers of other processes";

interface Groups {
  connect(id: SubscriptionId, options: SessionOptions): Promise<ConsumerSession>;
  publish(): Promise<void>;
}

interface RelayedConsumer {
  lock: ConsumerLock;
  /** Set once the consumer has joined its group. */
  session?: ConsumerSession;
  hasLeft?: boolean;
}

/** The lock holder's end of the relay. It keeps a session for each consumer in another process. */
export class RelayServer {
  private readonly consumers = new Map<string, RelayedConsumer>();
  private readonly inbox: RelayInbox<RelayRequest>;
  /** The changes to the table that are not committed yet. They are kept until a commit succeeds. */
  private readonly unwritten: (() => void)[] = [];
  private isWriteQueued = false;
  private isStopped = false;

  constructor(
    private readonly context: GroupsContext,
    private readonly groups: Groups,
  ) {
    this.inbox = new RelayInbox(context.db, hostAddress(context.fence.token));
  }

  /** Removes the rows of an earlier lock holder's consumers, and the files of those that died. Call it in a write job. */
  clearEarlierConsumers(): void {
    const { db } = this.context;
    for (const [id] of db.tuples<[string]>("SELECT DISTINCT consumer FROM subscription_relay")) {
      new ConsumerLock(db.path, id).remove();
    }
    db.run("DELETE FROM subscription_relay");
  }

  readRequests(): void {
    if (this.isStopped) return;
    const requests = this.inbox.read();
    if (requests.length === 0) return;
    this.context.db.changes.expectChange();
    this.write(() => this.inbox.deleteRead());
    for (const { consumer, message } of requests) this.handle(consumer, message);
  }

  dropDeadConsumers(): void {
    const { failures } = this.context;
    try {
      const dead = [...this.consumers].filter(([, { lock }]) => !lock.isHeldElsewhere());
      // The replies that a consumer sent before it died still count.
      if (dead.length > 0) this.readRequests();
      for (const [id] of dead) void this.remove(id, "died");
      if (this.unwritten.length > 0) this.queueWrite();
      else failures.clear(TASK);
    } catch (error) {
      failures.report(TASK, error);
    }
  }

  /** Applies the replies that have arrived. The consumers find out by themselves that the lock was released. */
  stop(): void {
    this.dropDeadConsumers();
    try {
      this.readRequests();
    } catch (error) {
      this.context.failures.report(TASK, error);
    }
    this.isStopped = true;
  }

  private handle(id: string, request: RelayRequest): void {
    const session = this.consumers.get(id)?.session;
    if (request.op === "join") void this.join(id, request.id, request.options);
    else if (request.op === "leave") void this.remove(id, "left");
    else if (request.op === "reply") session?.reply(request.reply);
    else if (session) void this.deliver(id, session);
  }

  private async join(id: string, group: SubscriptionId, options: SessionOptions): Promise<void> {
    try {
      const consumer: RelayedConsumer = { lock: new ConsumerLock(this.context.db.path, id) };
      this.consumers.set(id, consumer);
      // A consumer that restarts at once must not be refused because its dead predecessor fills the group.
      this.dropDeadConsumers();
      consumer.session = await this.groups.connect(group, options);
      if (consumer.hasLeft) return await consumer.session.disconnect();
      this.respond(id, { op: "joined" });
    } catch (error) {
      this.respond(id, { op: "ended", error: toPlainError(error) });
    }
  }

  private async deliver(id: string, session: ConsumerSession): Promise<void> {
    try {
      const deliveries = await session.receive();
      this.respond(id, { op: "deliver", deliveries: deliveries.map(encodeDelivery) });
    } catch (error) {
      await session.disconnect();
      this.respond(id, { op: "ended", error: toPlainError(error) });
    }
  }

  /** Deleting the rows of a consumer that left also tells it that its replies have been applied. */
  private async remove(id: string, cause: "left" | "died"): Promise<void> {
    const { db } = this.context;
    const consumer = this.consumers.get(id);
    if (!consumer) return;
    this.consumers.delete(id);
    consumer.hasLeft = true;
    void consumer.session?.disconnect();
    if (cause === "died") consumer.lock.remove();
    await this.groups.publish();
    this.write(() =>
      db.run("DELETE FROM subscription_relay WHERE recipient IN (?, ?) AND consumer = ?", id, CONSUMER_LIST, id),
    );
  }

  private respond(id: string, response: RelayResponse): void {
    if (this.consumers.has(id)) this.write(() => insertMessages(this.context.db, id, id, [response]));
  }

  private write(change: () => void): void {
    this.unwritten.push(change);
    this.queueWrite();
  }

  private queueWrite(): void {
    if (this.isWriteQueued) return;
    const { db, fence, failures } = this.context;
    this.isWriteQueued = true;
    let count = 0;
    const job = (): void => {
      count = this.unwritten.length;
      for (const change of this.unwritten) change();
    };
    void failures
      .attempt(TASK, () => fence.write(job, NOT_DURABLE))
      .then((isCommitted) => {
        this.isWriteQueued = false;
        if (!isCommitted) return;
        this.unwritten.splice(0, count);
        db.changes.expectChange();
        if (this.unwritten.length > 0) this.queueWrite();
      });
  }
}
