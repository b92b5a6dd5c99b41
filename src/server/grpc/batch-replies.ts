import {
  AccessDenied,
  AllStreamPosition,
  BadRequest,
  MaximumAppendSizeExceeded,
  StreamDeleted,
  Unknown,
  WrongExpectedVersion,
} from "@eventstore/db-client/generated/shared_pb.js";
import { Status } from "@eventstore/db-client/generated/status_pb.js";
import { BatchAppendResp } from "@eventstore/db-client/generated/streams_pb.js";
import type { Message } from "google-protobuf";
import { Any } from "google-protobuf/google/protobuf/any_pb.js";
import { Empty } from "google-protobuf/google/protobuf/empty_pb.js";
import { hasCode, messageOf, statusesOf } from "../../model/errors.ts";
import type { ExpectedRevision } from "../../model/streams/events.ts";
import type { AppendResult } from "../../model/streams/streams.ts";
import { streamIdentifier } from "../../wire/scalars.ts";

export function successReply({ revision, position }: AppendResult): BatchAppendResp {
  const logPosition = new AllStreamPosition().setCommitPosition(String(position)).setPreparePosition(String(position));
  const success = new BatchAppendResp.Success().setPosition(logPosition);
  return new BatchAppendResp().setSuccess(
    revision < 0 ? success.setNoStream(new Empty()) : success.setCurrentRevision(String(revision)),
  );
}

function wrongVersionMessage(expected: ExpectedRevision, actual: number): WrongExpectedVersion {
  const message = new WrongExpectedVersion();
  if (actual < 0) message.setCurrentNoStream(new Empty());
  else message.setCurrentStreamRevision(String(actual));
  if (expected === "any") return message.setExpectedAny(new Empty());
  if (expected === "exists") return message.setExpectedStreamExists(new Empty());
  return expected === "no-stream"
    ? message.setExpectedNoStream(new Empty())
    : message.setExpectedStreamPosition(String(expected));
}

function detailsOf(error: unknown, expected: ExpectedRevision): [type: string, message: Message] {
  if (hasCode(error, "wrong-revision"))
    return ["WrongExpectedVersion", wrongVersionMessage(expected, error.details.actualRevision ?? -1)];
  if (hasCode(error, "stream-deleted")) {
    return ["StreamDeleted", new StreamDeleted().setStreamIdentifier(streamIdentifier(error.details.stream ?? ""))];
  }
  if (hasCode(error, "too-large")) {
    return ["MaximumAppendSizeExceeded", new MaximumAppendSizeExceeded().setMaxappendsize(error.details.limit ?? 0)];
  }
  if (hasCode(error, "invalid")) return ["BadRequest", new BadRequest().setMessage(error.message)];
  return statusesOf(error).exception === "access-denied"
    ? ["AccessDenied", new AccessDenied()]
    : ["Unknown", new Unknown()];
}

/** Reports a failed append inside its reply, so that the call stays open for the other appends. */
export function errorReply(error: unknown, expected: ExpectedRevision): BatchAppendResp {
  const [type, message] = detailsOf(error, expected);
  const details = new Any();
  details.pack(message.serializeBinary(), `event_store.client.${type}`);
  const status = new Status().setCode(statusesOf(error).grpc).setMessage(messageOf(error)).setDetails(details);
  return new BatchAppendResp().setError(status);
}
