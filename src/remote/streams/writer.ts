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
import { wrongRevision } from "../../model/refusals.ts";
import { checkEvent, type ExpectedRevision, type NewEvent } from "../../model/streams/events.ts";
import { checkStreamName } from "../../model/streams/stream-names.ts";
import type { AppendResult } from "../../model/streams/streams.ts";
import { proposedMessage } from "../../wire/events.ts";
import { numberOf, streamIdentifier } from "../../wire/scalars.ts";
import type { Attempt, Cluster } from "../connection/cluster.ts";
import { errorOfCall, type Operation } from "../connection/grpc-errors.ts";

function aimed<Options extends AppendReq.Options | DeleteReq.Options | TombstoneReq.Options>(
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

function replyOf<Reply>(
  attempt: Attempt,
  deed: Operation,
  start: (done: (error: ServiceError | null, reply: Reply) => void) => void,
): Promise<Reply> {
  return new Promise<Reply>((resolve, reject) =>
    start((error, reply) => (error ? reject(error) : resolve(reply))),
  ).catch((error) => {
    throw errorOfCall(error, attempt, deed);
  });
}

export async function append(
  cluster: Cluster,
  stream: string,
  events: NewEvent[],
  expected: ExpectedRevision = "any",
): Promise<AppendResult> {
  checkStreamName(stream);
  for (const event of events) checkEvent(event);
  // The ids are fixed before the first attempt, so that the server knows a second one as a retry.
  const requests = [
    new AppendReq().setOptions(aimed(new AppendReq.Options(), stream, expected)),
    ...events.map((event) =>
      new AppendReq().setProposedMessage(proposedMessage({ ...event, id: event.id ?? randomUUID() })),
    ),
  ];
  const reply = await cluster.call((attempt) =>
    replyOf<AppendResp>(attempt, { verb: "write to", stream, expected }, (done) => {
      const call = attempt.streams.append(attempt.metadata, { deadline: attempt.deadline }, done);
      for (const request of requests) call.write(request);
      call.end();
    }),
  );
  const [success, wrong] = [reply.getSuccess(), reply.getWrongExpectedVersion()];
  if (!success)
    throw wrongRevision(stream, wrong?.hasCurrentRevision() ? numberOf(wrong.getCurrentRevision()) : -1, expected);
  return {
    revision: success.hasCurrentRevision() ? numberOf(success.getCurrentRevision()) : -1,
    position: numberOf(success.getPosition()?.getCommitPosition() ?? "0"),
  };
}

export async function deleteStream(
  cluster: Cluster,
  stream: string,
  isHard: boolean,
  expected: ExpectedRevision,
): Promise<Pick<AppendResult, "position">> {
  checkStreamName(stream);
  const reply = await cluster.call((attempt) => {
    const { streams, metadata, deadline } = attempt;
    return replyOf<DeleteResp | TombstoneResp>(attempt, { verb: "delete", stream, expected }, (done) => {
      if (isHard)
        streams.tombstone(
          new TombstoneReq().setOptions(aimed(new TombstoneReq.Options(), stream, expected)),
          metadata,
          { deadline },
          done,
        );
      else
        streams.delete(
          new DeleteReq().setOptions(aimed(new DeleteReq.Options(), stream, expected)),
          metadata,
          { deadline },
          done,
        );
    });
  }, false);
  return { position: numberOf(reply.getPosition()?.getCommitPosition() ?? "0") };
}
