// Implements the Read method of persistent subscriptions. One call is one consumer: its first message names the group,
// and the rest are acks and nacks.

import { once } from "node:events";
import { type ReadReq, ReadResp } from "@eventstore/db-client/generated/persistent_pb.js";
import type { ServerDuplexStream } from "@grpc/grpc-js";
import { type SubscriptionId, subscriptionKey } from "../../model/subscriptions/subscription-id.ts";
import type { ConsumerReply } from "../../model/subscriptions/subscriptions.ts";
import { consumerReplyOf, deliveryMessage } from "../../wire/subscription-messages.ts";
import { subscriptionIdOf } from "../../wire/subscription-settings.ts";
import { shuttingDownError } from "../node.ts";
import { type CallContext, required, waitForDrain } from "./call.ts";
import { withGroupErrors } from "./subscription-errors.ts";

type ConsumerCall = ServerDuplexStream<ReadReq, ReadResp>;

/** Reading from the client pauses while the backend has not yet taken this many of its replies. */
const MAX_PENDING_REPLIES = 1_000;

/** Returns the first message and leaves the call paused. Returns undefined if the client ends the call without one. */
function firstMessageOf(call: ConsumerCall, signal: AbortSignal): Promise<ReadReq | undefined> {
  return new Promise((resolve, reject) => {
    call.once("data", (request: ReadReq) => {
      call.pause();
      resolve(request);
    });
    call.once("end", () => resolve(undefined));
    signal.addEventListener("abort", () => reject(signal.reason));
  });
}

/** Passes the client's acks and nacks to `send`. The promise only ever rejects, because the client may stop sending. */
function forwardReplies(call: ConsumerCall, send: (reply: ConsumerReply) => Promise<void>): Promise<never> {
  return new Promise((_, reject) => {
    let pending = 0;
    const forward = async (request: ReadReq): Promise<void> => {
      if (++pending === MAX_PENDING_REPLIES) call.pause();
      await send(consumerReplyOf(request));
      if (pending-- === MAX_PENDING_REPLIES) call.resume();
    };
    call.on("data", (request: ReadReq) => forward(request).catch(reject)).resume();
  });
}

async function consume(
  call: ConsumerCall,
  id: SubscriptionId,
  options: ReadReq.Options,
  { node, signal, user }: CallContext,
): Promise<void> {
  const { subscriptions } = node.backend;
  const usesStructuredUuids = !options.getUuidOption()?.hasString();
  const consumerId = await subscriptions.connect(id, {
    bufferSize: options.getBufferSize(),
    name: call.metadata.get("connection-name")[0]?.toString() ?? "<unknown>",
    user: node.passwords ? user : "anonymous",
  });
  const sendDeliveries = async (): Promise<void> => {
    for (;;) {
      const deliveries = await subscriptions.receive(consumerId);
      if (deliveries.length === 0) throw shuttingDownError();
      for (const delivery of deliveries) {
        if (!call.writable) return;
        // A client that does not read is sent nothing more, so its messages time out and go back to the group.
        if (!call.write(deliveryMessage(delivery, usesStructuredUuids))) await waitForDrain(call, signal);
      }
    }
  };
  try {
    signal.throwIfAborted();
    const confirmation = new ReadResp.SubscriptionConfirmation().setSubscriptionId(subscriptionKey(id));
    call.write(new ReadResp().setSubscriptionConfirmation(confirmation));
    await Promise.race([
      sendDeliveries(),
      forwardReplies(call, (reply) => subscriptions.reply(consumerId, reply)),
      once(signal, "abort").then(() => signal.throwIfAborted()),
    ]);
  } finally {
    call.removeAllListeners("data");
    await subscriptions.disconnect(consumerId);
  }
}

export async function serveConsumer(call: ConsumerCall, context: CallContext): Promise<void> {
  const request = await firstMessageOf(call, context.signal);
  if (!request) return;
  const options = required(request.getOptions(), "options");
  const id = subscriptionIdOf(options);
  context.require({ reads: id.stream });
  await withGroupErrors(id, consume(call, id, options, context));
}
