import { setImmediate as nextTurn } from "node:timers/promises";
import type { EstuiError } from "../../model/errors.ts";
import { PageBudget } from "../../model/streams/events.ts";
import type { ConsumerReply, Delivery } from "../../model/subscriptions/subscriptions.ts";
import type { Database } from "../store/database.ts";
import { ConsumerSession } from "./consumer-session.ts";
import type { Consumer } from "./dispatch/messages.ts";
import { type HeldEvent, withBodies } from "./held-event.ts";

/** A consumer that retries the same message without any input or output would otherwise never let the thread go. */
const RECEIVES_PER_TURN = 64;

export interface GroupInputs {
  reply(reply: ConsumerReply): void;
  disconnect(): void;
}

/** The session of a consumer whose group runs in this process. */
export class LocalSession extends ConsumerSession {
  private receives = 0;

  constructor(
    private readonly db: Database,
    private readonly consumer: Consumer<HeldEvent>,
    private readonly group: GroupInputs,
  ) {
    super();
  }

  reply(reply: ConsumerReply): void {
    if (!this.ending) this.group.reply(reply);
  }

  async disconnect(error?: EstuiError): Promise<void> {
    if (this.ending) return;
    this.end(error);
    this.group.disconnect();
  }

  protected beforeReceive(): Promise<void> | undefined {
    return ++this.receives % RECEIVES_PER_TURN === 0 ? nextTurn() : undefined;
  }

  protected hasDeliveries(): boolean {
    return this.consumer.outbox.size > 0;
  }

  protected takeDeliveries(): Delivery[] {
    const { outbox } = this.consumer;
    const budget = new PageBudget();
    const deliveries: Delivery[] = [];
    for (const message of outbox) {
      const read = withBodies(this.db, message.payload);
      deliveries.push({ ...read, retryCount: message.retryCount });
      outbox.delete(message);
      if (!budget.add(read)) break;
    }
    return deliveries;
  }
}
