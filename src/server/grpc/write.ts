// Implements the gRPC methods Append, Delete and Tombstone.

import { Empty } from "@eventstore/db-client/generated/shared_pb.js";
import {
  type AppendReq,
  AppendResp,
  type DeleteReq,
  type TombstoneReq,
} from "@eventstore/db-client/generated/streams_pb.js";
import type { ServerReadableStream } from "@grpc/grpc-js";
import { hasCode } from "../../model/errors.ts";
import type { ExpectedRevision } from "../../model/streams/events.ts";
import { streamOf } from "../../wire/scalars.ts";
import { type CallContext, ErrorWithTrailers, required } from "./call.ts";
import { expectedRevisionOf, IncomingAppend } from "./incoming-append.ts";

/** The numbers that a server's trailers use for the non-numeric expected revisions. */
const EXPECTED_VERSIONS = { "no-stream": -1, any: -2, exists: -4 };

function wrongRevisionReply(expected: ExpectedRevision, actual: number): AppendResp {
  const message = new AppendResp.WrongExpectedVersion();
  if (actual < 0) message.setCurrentNoStream(new Empty()).setNoStream2060(new Empty());
  else message.setCurrentRevision(String(actual)).setCurrentRevision2060(actual);
  if (expected === "any") message.setExpectedAny(new Empty());
  else if (expected === "exists") message.setExpectedStreamExists(new Empty());
  else if (expected === "no-stream") message.setExpectedNoStream(new Empty());
  else message.setExpectedRevision(String(expected));
  return new AppendResp().setWrongExpectedVersion(message);
}

function receiveAppend(
  call: ServerReadableStream<AppendReq, AppendResp>,
  context: CallContext,
): Promise<IncomingAppend | undefined> {
  return new Promise((resolve, reject) => {
    let incoming: IncomingAppend | undefined;
    const onMessage = (request: AppendReq): void => {
      try {
        if (incoming) incoming.add(required(request.getProposedMessage(), "event"));
        else incoming = new IncomingAppend(required(request.getOptions(), "options"), context);
      } catch (error) {
        call.off("data", onMessage);
        reject(error);
      }
    };
    call.on("data", onMessage);
    // A cancelled call also emits "end", just before it is reported as cancelled. Waiting one turn lets the
    // cancellation win, so that a partial append is not written.
    call.on("end", () => setImmediate(resolve, incoming));
    context.signal.addEventListener("abort", () => reject(context.signal.reason));
  });
}

export async function append(
  call: ServerReadableStream<AppendReq, AppendResp>,
  context: CallContext,
): Promise<AppendResp> {
  const incoming = required(await receiveAppend(call, context), "options");
  try {
    const { revision, position } = await incoming.write();
    const logPosition = new AppendResp.Position()
      .setCommitPosition(String(position))
      .setPreparePosition(String(position));
    const success = new AppendResp.Success().setPosition(logPosition);
    return new AppendResp().setSuccess(
      revision < 0 ? success.setNoStream(new Empty()) : success.setCurrentRevision(String(revision)),
    );
  } catch (error) {
    if (!hasCode(error, "wrong-revision")) throw error;
    return wrongRevisionReply(incoming.expected, error.details.actualRevision ?? -1);
  }
}

/** Deletes or tombstones a stream, and returns the log position of the delete as text. */
export async function deleteStream(
  request: DeleteReq | TombstoneReq,
  hard: boolean,
  context: CallContext,
): Promise<string> {
  const options = required(request.getOptions(), "options");
  const stream = streamOf(options.getStreamIdentifier());
  const expected = expectedRevisionOf(options);
  context.require({ writes: stream });
  try {
    return String((await context.node.backend.streams.delete(stream, { hard, expected })).position);
  } catch (error) {
    const version = typeof expected === "number" ? expected : EXPECTED_VERSIONS[expected];
    throw new ErrorWithTrailers(error, { "expected-version": String(version) });
  }
}
