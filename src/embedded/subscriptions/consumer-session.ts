import { WakeUp } from "../../model/async/wake-up.ts";
import { EstuiError } from "../../model/errors.ts";
import type { ConsumerOptions, ConsumerReply, Delivery } from "../../model/subscriptions/subscriptions.ts";

export interface SessionOptions extends ConsumerOptions {
  /** Asks for a `PullSession`, whose `receive` takes at most `bufferSize` messages. */
  isPull?: boolean;
}

/** One consumer's connection to its group, which may run in this process or in another. */
export abstract class ConsumerSession {
  /** Set once the consumer is gone, with the error that `receive` rejects with if it was dropped. */
  protected ending?: { error?: EstuiError };
  private readonly wakeUp = new WakeUp();
  private isReceiving = false;

  async receive(): Promise<Delivery[]> {
    if (this.isReceiving) throw new EstuiError("invalid", "A consumer can wait for only one receive at a time.");
    this.isReceiving = true;
    try {
      await this.beforeReceive();
      // The messages can be taken back between the wake-up and this function's turn, when they time out.
      while (!this.ending && !this.hasDeliveries()) {
        await this.wakeUp.until(() => this.ending !== undefined || this.hasDeliveries());
      }
      if (this.ending?.error) throw this.ending.error;
      return this.ending ? [] : this.takeDeliveries();
    } finally {
      this.isReceiving = false;
    }
  }

  /** Makes a waiting `receive` look for deliveries again. */
  wake(): void {
    this.wakeUp.wake();
  }

  end(error?: EstuiError): void {
    this.ending ??= { error };
    this.wake();
  }

  abstract reply(reply: ConsumerReply): void;
  /** Leaves the group after passing on earlier replies. With `error`, a waiting `receive` rejects with it. */
  abstract disconnect(error?: EstuiError): Promise<void>;
  protected abstract beforeReceive(): Promise<void> | undefined;
  protected abstract hasDeliveries(): boolean;
  protected abstract takeDeliveries(): Delivery[];
}
