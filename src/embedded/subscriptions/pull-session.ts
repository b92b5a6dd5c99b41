import type { EstuiError } from "../../model/errors.ts";
import type { ConsumerReply, Delivery } from "../../model/subscriptions/subscriptions.ts";
import { ConsumerSession } from "./consumer-session.ts";

interface PulledGroup {
  pull(): Delivery[];
  reply(reply: ConsumerReply): void;
}

/**
 * The session of one `pull` or `replyToGroup`. The group does not count it as a consumer: `receive` returns at once,
 * and its messages stay in flight after it ends.
 */
export class PullSession extends ConsumerSession {
  constructor(private readonly group: PulledGroup) {
    super();
  }

  reply(reply: ConsumerReply): void {
    this.group.reply(reply);
  }

  async disconnect(error?: EstuiError): Promise<void> {
    this.end(error);
  }

  protected beforeReceive(): undefined {}

  protected hasDeliveries(): boolean {
    return true;
  }

  protected takeDeliveries(): Delivery[] {
    return this.group.pull();
  }
}
