import { type Message, park, startConsumer } from "../../../library/consumer.ts";
import { toNewEvent } from "../../../library/event-to-append.ts";
import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import { membersOf } from "../../../model/json.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { textOf } from "../../../model/text/text.ts";
import { findStream } from "../../../ops/streams/find-stream.ts";

/** The demo's group, which mails a receipt or a reminder for each payment. */
export const RECEIPTS_GROUP: SubscriptionId = { stream: "payments_out", group: "receipts" };

const MAX_RETRY_COUNT = 3;
/** The group starts this many events before the end. Consuming the whole history would slow the console's first seconds. */
const BACKLOG = 40;
/** The messages of the backlog that fail, by their index in it. */
const FAILURES = { noAddress: [2, 9, 17, 24, 33], mailServerDown: [27, 28] };

/**
 * Creates the group, and consumes it until aborted. A few messages fail until they are parked, and succeed when the user
 * replays them.
 */
export async function runReceipts(backend: Backend, signal: AbortSignal): Promise<void> {
  const payments = await findStream(backend.streams, RECEIPTS_GROUP.stream);
  const startFrom = typeof payments === "string" ? 0 : Math.max(0, payments.revision + 1 - BACKLOG);
  const noAddress = new Set(FAILURES.noAddress.map((index) => startFrom + index));
  const mailServerDown = new Set(FAILURES.mailServerDown.map((index) => startFrom + index));

  async function handle({ type, revision, retryCount, bytes }: Message): Promise<void> {
    const { order } = membersOf(textOf(bytes));
    if (noAddress.delete(revision)) throw park(`The customer of order ${order} has no email address`);
    if (mailServerDown.has(revision)) {
      if (retryCount >= MAX_RETRY_COUNT) mailServerDown.delete(revision);
      throw new Error("The mail server answered 421: too many connections");
    }
    const sent = { type: type === "PaymentDeclined" ? "ReminderSent" : "ReceiptSent", data: { order } };
    await backend.streams.append("receipts_out", [toNewEvent(sent)]);
  }

  try {
    await backend.subscriptions.create(RECEIPTS_GROUP, { startFrom, maxRetryCount: MAX_RETRY_COUNT });
    await startConsumer(backend, { ...RECEIPTS_GROUP, name: "demo mailer", signal, handle }).done;
  } catch (error) {
    // The user may create or delete any group, and the rest of the demo should continue.
    if (!signal.aborted && !hasCode(error, "name-taken", "not-found")) throw error;
  }
}
