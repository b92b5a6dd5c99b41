import { randomUUID } from "node:crypto";
import { ReadReq, type ReadResp } from "@eventstore/db-client/generated/persistent_pb.js";
import { Empty } from "@eventstore/db-client/generated/shared_pb.js";
import type { ClientDuplexStream } from "@grpc/grpc-js";
import { WakeUp } from "../../model/async/wake-up.ts";
import { EstuiError, hasCode, messageOf } from "../../model/errors.ts";
import { isUuid, recordOf } from "../../model/streams/events.ts";
import { consumerDroppedError } from "../../model/subscriptions/subscription-errors.ts";
import { describeSubscription, type SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import type { ConsumerStatus, SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import type { ConsumerOptions, ConsumerReply, Delivery } from "../../model/subscriptions/subscriptions.ts";
import { bytesOf, textOf } from "../../model/text/text.ts";
import { deliveryOf, replyMessage } from "../../wire/subscription-messages.ts";
import { withSubscriptionId } from "../../wire/subscription-settings.ts";
import type { CallAttempt } from "../connection/cluster-connection.ts";
import { timeoutError } from "../connection/connection-errors.ts";
import { rightToStream } from "../connection/grpc-errors.ts";
import { type GroupOperation, translateGroupError } from "./group-errors.ts";
import { waitForStatus } from "./status-polling.ts";
import type { SubscriptionApi } from "./subscription-api.ts";

const REPLIES_TIMEOUT_MS = 5_000;
const LEAVE_TIMEOUT_MS = 1_000;
const MAX_NAME_LENGTH = 200;

/** The name travels in a header, which can hold only printable ASCII, and loses the spaces at its ends. */
function connectionNameOf(name = ""): string {
  const text = textOf(bytesOf(name.trim().slice(0, MAX_NAME_LENGTH)));
  return text.replace(/[^ -~]+/g, encodeURIComponent) || `estui-${randomUUID().slice(0, 8)}`;
}

/** One consumer's gRPC call. It never reconnects, because its unanswered messages are void once the call has ended. */
export class RemoteConsumer {
  private readonly call: ClientDuplexStream<ReadReq, ReadResp>;
  private readonly changed = new WakeUp();
  private readonly name: string;
  private readonly maxHeld: number;
  private queue: Delivery[] = [];
  private readonly unansweredIds = new Set<string>();
  private receivedCount = 0;
  private hasReplied = false;
  private isConfirmed = false;
  private leaving?: Promise<void>;
  /** Why the call ended, once it has. */
  private ending?: Error;

  /** Resolves once the server has confirmed the consumer. */
  static connect(api: SubscriptionApi, id: SubscriptionId, options: ConsumerOptions): Promise<RemoteConsumer> {
    const operation = { id, action: `read "${id.stream}"`, right: rightToStream(id.stream) };
    return api.call(operation, true, async (attempt) => {
      const consumer = new RemoteConsumer(api, attempt, operation, options);
      const timeOut = (): void => consumer.end(timeoutError(attempt.node.address));
      const timer = setTimeout(timeOut, attempt.deadline - Date.now());
      await consumer.changed.until(() => consumer.isConfirmed || consumer.ending !== undefined);
      clearTimeout(timer);
      if (!consumer.isConfirmed) throw consumer.ending;
      return consumer;
    });
  }

  private constructor(
    private readonly api: SubscriptionApi,
    private readonly attempt: CallAttempt,
    private readonly operation: GroupOperation,
    { bufferSize, name }: ConsumerOptions,
  ) {
    this.name = connectionNameOf(name);
    this.maxHeld = 2 * bufferSize;
    attempt.metadata.set("connection-name", this.name);
    this.call = attempt.subscriptions.read(attempt.metadata);
    const close = (): void => this.end(new EstuiError("unavailable", "The connection has been closed."));
    attempt.closing.addEventListener("abort", close);
    this.call
      .on("data", (response: ReadResp) => this.accept(response))
      .on("error", (error) => this.end(error))
      .on("end", () => this.end(consumerDroppedError(operation.id)))
      .on("status", () => attempt.closing.removeEventListener("abort", close));
    const options = withSubscriptionId(new ReadReq.Options(), operation.id)
      .setBufferSize(bufferSize)
      .setUuidOption(new ReadReq.Options.UUIDOption().setString(new Empty()));
    this.call.write(new ReadReq().setOptions(options));
  }

  async receive(): Promise<Delivery[]> {
    await this.changed.until(() => this.queue.length > 0 || this.leaving !== undefined || this.ending !== undefined);
    if (this.leaving || this.attempt.closing.aborted) return [];
    if (this.ending) throw await this.dropError();
    return this.queue.splice(0);
  }

  reply({ action, ids, reason = "" }: ConsumerReply): void {
    // After one id that is not a UUID, or text that is not UTF-8, a server ignores all of this consumer's replies.
    const uuids = ids.filter(isUuid);
    if (uuids.length === 0 || this.leaving || this.ending) return;
    this.call.write(replyMessage({ action, ids: uuids, reason: textOf(bytesOf(reason)) }));
    this.hasReplied = true;
    for (const id of uuids) this.unansweredIds.delete(id.toLowerCase());
  }

  disconnect(): Promise<void> {
    this.leaving ??= this.leave();
    this.changed.wake();
    return this.leaving;
  }

  private accept(response: ReadResp): void {
    const message = response.getEvent();
    this.isConfirmed = true;
    if (message) {
      const delivery = deliveryOf(message);
      this.receivedCount += 1;
      this.queue.push(delivery);
      this.unansweredIds.add(recordOf(delivery).id);
      // A server sends more than the buffer's size only as older messages time out, so those can be forgotten.
      if (this.queue.length > this.maxHeld) this.queue.shift();
      const [oldestId = ""] = this.unansweredIds.size > this.maxHeld ? this.unansweredIds : [];
      this.unansweredIds.delete(oldestId);
    }
    // Waking on the next turn lets one `receive` take all the messages that arrived together.
    if (this.queue.length <= 1) setImmediate(() => this.changed.wake());
  }

  private end(reason: Error): void {
    this.ending ??= reason;
    this.queue = [];
    this.call.cancel();
    this.changed.wake();
  }

  private async dropError(): Promise<EstuiError> {
    const { id } = this.operation;
    const error = await translateGroupError(this.ending, this.attempt, this.operation).catch((failure) => failure);
    if (hasCode(error, "consumer-dropped", "not-found", "wrong-state")) return consumerDroppedError(id);
    const message = `This consumer of ${describeSubscription(id)} was dropped. ${messageOf(error)}`;
    return new EstuiError("consumer-dropped", message, { stream: id.stream, group: id.group });
  }

  /**
   * A server confirms no reply, does not end the call when the consumer ends its side, and discards the replies that it
   * has not read when the call is cancelled. So the group's statistics are the only proof that they have arrived.
   */
  private async leave(): Promise<void> {
    if (this.ending) return;
    const { id } = this.operation;
    const api = this.api.withoutWaiting();
    // Other consumers may have the same name.
    const namesakesIn = ({ consumers }: SubscriptionStatus): ConsumerStatus[] =>
      consumers.filter(({ name }) => name === this.name);
    let namesakeCount = 0;
    this.call.end();
    await waitForStatus(api, id, REPLIES_TIMEOUT_MS, (status) => {
      const namesakes = namesakesIn(status);
      namesakeCount = namesakes.length;
      if (this.ending || !this.hasReplied || namesakeCount === 0) return true;
      const candidates = namesakes.filter(({ sent }) => sent === this.receivedCount);
      return candidates.length > 0 && candidates.every(({ inFlight }) => inFlight <= this.unansweredIds.size);
    });
    const hadEnded = this.ending !== undefined;
    this.end(consumerDroppedError(id));
    // Until the server has noticed, the consumer still takes up a place in the group.
    if (!hadEnded && namesakeCount > 0)
      await waitForStatus(api, id, LEAVE_TIMEOUT_MS, (status) => namesakesIn(status).length < namesakeCount);
  }
}
