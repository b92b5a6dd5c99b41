// Converts the messages that a consumer receives, and its replies, to and from their gRPC forms.

import { ReadReq, ReadResp } from "@eventstore/db-client/generated/persistent_pb.js";
import { invalid } from "../model/errors.ts";
import { recordOf } from "../model/streams/events.ts";
import type { ConsumerReply, Delivery, ReplyAction } from "../model/subscriptions/subscriptions.ts";
import { recordedEventOf, recordedMessage } from "./events.ts";
import { uuidMessage, uuidOf } from "./scalars.ts";

const { Action } = ReadReq.Nack;

const NACK_ACTIONS = { retry: Action.RETRY, park: Action.PARK, skip: Action.SKIP };

/** A server retries after `Unknown`, and after `Stop` it only drops the message. */
const REPLY_ACTIONS: Record<ReadReq.Nack.Action, ReplyAction> = {
  [Action.UNKNOWN]: "retry",
  [Action.RETRY]: "retry",
  [Action.PARK]: "park",
  [Action.SKIP]: "skip",
  [Action.STOP]: "skip",
};

export function deliveryMessage(delivery: Delivery, usesStructuredUuids: boolean): ReadResp {
  const [event, link] = [delivery.event, delivery.link].map(
    (record) => record && recordedMessage(record, usesStructuredUuids, new ReadResp.ReadEvent.RecordedEvent()),
  );
  return new ReadResp().setEvent(
    new ReadResp.ReadEvent()
      .setEvent(event)
      .setLink(link)
      .setCommitPosition(String(recordOf(delivery).position))
      .setRetryCount(delivery.retryCount),
  );
}

export function deliveryOf(message: ReadResp.ReadEvent): Delivery {
  const [event, link] = [message.getEvent(), message.getLink()].map((record) => record && recordedEventOf(record));
  return { event, link, retryCount: message.getRetryCount() } as Delivery;
}

export function replyMessage({ action, ids, reason = "" }: ConsumerReply): ReadReq {
  const uuids = ids.map((id) => uuidMessage(id));
  if (action === "ack") return new ReadReq().setAck(new ReadReq.Ack().setIdsList(uuids));
  return new ReadReq().setNack(new ReadReq.Nack().setIdsList(uuids).setAction(NACK_ACTIONS[action]).setReason(reason));
}

export function consumerReplyOf(request: ReadReq): ConsumerReply {
  const nack = request.getNack();
  const ids = (nack ?? request.getAck())?.getIdsList().map((id) => uuidOf(id).toLowerCase());
  const action: ReplyAction | undefined = nack ? REPLY_ACTIONS[nack.getAction()] : "ack";
  if (!ids || !action) throw invalid("A consumer must send an ack, or a nack with a known action.");
  return { action, ids, ...(nack && { reason: nack.getReason() }) };
}
