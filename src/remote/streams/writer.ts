/** Appends to and deletes streams on a server over gRPC. */
import { randomUUID } from "node:crypto";
import { Empty } from "@eventstore/db-client/generated/shared_pb.js";
import {
  AppendReq,
  type AppendResp,
  DeleteReq,
  type DeleteResp,
  TombstoneReq,
  type TombstoneResp,
} from "@eventstore/db-client/generated/streams_pb.js";
import type { ServiceError } from "@grpc/grpc-js";
import { wrongRevisionError } from "../../model/backend-errors.ts";
import { checkEvent, type ExpectedRevision, type NewEvent } from "../../model/streams/events.ts";
import { checkStreamName } from "../../model/streams/stream-names.ts";
import type { AppendResult } from "../../model/streams/streams.ts";
import { proposedMessage } from "../../wire/events.ts";
import { numberOf, streamIdentifier } from "../../wire/scalars.ts";
import type { CallAttempt, ClusterConnection } from "../connection/cluster-connection.ts";
import { type StreamOperation, translateGrpcError } from "../connection/grpc-errors.ts";

function withStreamAndRevision<Options extends AppendReq.Options | DeleteReq.Options | TombstoneReq.Options>(
  options: Options,
  stream: string,
  expected: ExpectedRevision,
): Options {
  options.setStreamIdentifier(streamIdentifier(stream));
  if (expected === "any") options.setAny(new Empty());
  else if (expected === "no-stream") options.setNoStream(new Empty());
  else if (expected === "exists") options.setStreamExists(new Empty());
  else options.setRevision(String(expected));
  return options;
}

/** Runs a callback-style gRPC call as a promise, and translates its error. */
function awaitResponse<Result>(
  attempt: CallAttempt,
  operation: StreamOperation,
  start: (done: (error: ServiceError | null, response: Result) => void) => void,
): Promise<Result> {
  return new Promise<Result>((resolve, reject) =>
    start((error, response) => (error ? reject(error) : resolve(response))),
  ).catch((error) => {
    throw translateGrpcError(error, attempt, operation);
  });
}

export async function append(
  cluster: ClusterConnection,
  stream: string,
  events: NewEvent[],
  expected: ExpectedRevision = "any",
): Promise<AppendResult> {
  checkStreamName(stream);
  for (const event of events) checkEvent(event);
  // Ids are assigned before the first attempt, so that the server recognises a second attempt as a retry.
  const requests = [
    new AppendReq().setOptions(withStreamAndRevision(new AppendReq.Options(), stream, expected)),
    ...events.map((event) =>
      new AppendReq().setProposedMessage(proposedMessage({ ...event, id: event.id ?? randomUUID() })),
    ),
  ];
  const response = await cluster.call((attempt) =>
    awaitResponse<AppendResp>(attempt, { verb: "write to", stream, expected }, (done) => {
      const call = attempt.streams.append(attempt.metadata, { deadline: attempt.deadline }, done);
      for (const request of requests) call.write(request);
      call.end();
    }),
  );
  const [success, mismatch] = [response.getSuccess(), response.getWrongExpectedVersion()];
  if (!success)
    throw wrongRevisionError(
      stream,
      mismatch?.hasCurrentRevision() ? numberOf(mismatch.getCurrentRevision()) : -1,
      expected,
    );
  return {
    revision: success.hasCurrentRevision() ? numberOf(success.getCurrentRevision()) : -1,
    position: numberOf(success.getPosition()?.getCommitPosition() ?? "0"),
  };
}

export async function deleteStream(
  cluster: ClusterConnection,
  stream: string,
  isHard: boolean,
  expected: ExpectedRevision,
): Promise<Pick<AppendResult, "position">> {
  checkStreamName(stream);
  const response = await cluster.call((attempt) => {
    const { streams, metadata, deadline } = attempt;
    return awaitResponse<DeleteResp | TombstoneResp>(attempt, { verb: "delete", stream, expected }, (done) => {
      if (isHard)
        streams.tombstone(
          new TombstoneReq().setOptions(withStreamAndRevision(new TombstoneReq.Options(), stream, expected)),
          metadata,
          { deadline },
          done,
        );
      else
        streams.delete(
          new DeleteReq().setOptions(withStreamAndRevision(new DeleteReq.Options(), stream, expected)),
          metadata,
          { deadline },
          done,
        );
    });
  }, false);
  return { position: numberOf(response.getPosition()?.getCommitPosition() ?? "0") };
}
