import { randomUUID } from "node:crypto";
import type { IProjectionsServer } from "@eventstore/db-client/generated/projections_grpc_pb.js";
import {
  type CreateReq,
  CreateResp,
  DeleteResp,
  DisableResp,
  EnableResp,
  ResetResp,
  ResultResp,
  StateResp,
  type StatisticsReq,
  StatisticsResp,
  UpdateResp,
} from "@eventstore/db-client/generated/projections_pb.js";
import { Empty } from "@eventstore/db-client/generated/shared_pb.js";
import type { handleUnaryCall, ServerUnaryCall } from "@grpc/grpc-js";
import { Value } from "google-protobuf/google/protobuf/struct_pb.js";
import { engineOfVersion } from "../../model/projections/engine-choice.ts";
import type { ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import type { ServedNode } from "../node.ts";
import { EVERY_MODE, listOfModes } from "../projection-modes.ts";
import { required, streamingHandler, unaryHandler } from "./call.ts";
import { requestedEngineVersion } from "./engine-version.ts";

function create(projections: Projections, options: CreateReq.Options): Promise<void> {
  const source = options.getQuery();
  const engine = engineOfVersion(requestedEngineVersion(options));
  const continuous = options.getContinuous();
  if (continuous) {
    const flags = { emit: continuous.getEmitEnabled(), track: continuous.getTrackEmittedStreams(), engine };
    return projections.create(continuous.getName(), source, flags);
  }
  required(options.getTransient() ?? options.getOneTime(), "mode");
  const name = options.getTransient()?.getName() || randomUUID();
  return projections.create(name, source, { mode: options.hasOneTime() ? "OneTime" : "Transient", engine });
}

async function requestedStatuses(
  projections: Projections,
  options: StatisticsReq.Options,
): Promise<ProjectionStatus[]> {
  if (options.hasName()) return [await projections.status(options.getName())];
  const isRequested = {
    Continuous: options.hasContinuous(),
    OneTime: options.hasOneTime(),
    Transient: options.hasTransient(),
  };
  return listOfModes(
    projections,
    EVERY_MODE.filter((mode) => options.hasAll() || isRequested[mode]),
  );
}

function statisticsReply(status: ProjectionStatus): StatisticsResp {
  const details = new StatisticsResp.Details()
    .setName(status.name)
    .setEffectivename(status.effectiveName)
    .setStatus(status.status)
    .setStatereason(status.stateReason)
    .setCheckpointstatus(status.checkpointStatus)
    .setMode(status.mode)
    .setProgress(status.progress)
    .setPosition(status.position)
    .setLastcheckpoint(status.lastCheckpoint)
    .setCoreprocessingtime(String(status.coreProcessingTime))
    .setReadsinprogress(status.readsInProgress)
    .setWritesinprogress(status.writesInProgress)
    .setPartitionscached(status.partitionsCached)
    .setEventsprocessedafterrestart(String(status.eventsProcessedAfterRestart))
    .setBufferedevents(String(status.bufferedEvents))
    .setWritependingeventsbeforecheckpoint(status.writePendingEventsBeforeCheckpoint)
    .setWritependingeventsaftercheckpoint(status.writePendingEventsAfterCheckpoint)
    .setVersion(String(status.version))
    .setEpoch(String(status.epoch));
  return new StatisticsResp().setDetails(details);
}

const valueMessage = (json = "{}"): Value => Value.fromJavaScript(JSON.parse(json));

export function projectionsService(node: ServedNode): IProjectionsServer {
  const { projections } = node.backend;
  const unary = <Request extends { getOptions(): unknown }, Reply>(
    respond: (options: NonNullable<ReturnType<Request["getOptions"]>>) => Promise<Reply>,
  ): handleUnaryCall<Request, Reply> =>
    unaryHandler(node, async ({ request }: ServerUnaryCall<Request, Reply>, context) => {
      context.require("projections");
      return respond(required(request.getOptions(), "options") as Parameters<typeof respond>[0]);
    });
  return {
    create: unary((options) => create(projections, options).then(() => new CreateResp())),
    // As on a real server, an update that omits the emit option turns emitting off.
    update: unary(async (options) => {
      await projections.update(options.getName(), options.getQuery(), { emit: options.getEmitEnabled() });
      return new UpdateResp();
    }),
    delete: unary(async (options) => {
      await projections.delete(options.getName(), {
        emitted: options.getDeleteEmittedStreams(),
        state: options.getDeleteStateStream(),
        checkpoints: options.getDeleteCheckpointStream(),
      });
      return new DeleteResp();
    }),
    enable: unary((options) => projections.start(options.getName()).then(() => new EnableResp())),
    disable: unary(async (options) => {
      await projections[options.getWriteCheckpoint() ? "stop" : "abort"](options.getName());
      return new DisableResp();
    }),
    reset: unary((options) => projections.reset(options.getName()).then(() => new ResetResp())),
    state: unary(async (options) =>
      new StateResp().setState(valueMessage(await projections.state(options.getName(), options.getPartition()))),
    ),
    result: unary(async (options) =>
      new ResultResp().setResult(valueMessage(await projections.result(options.getName(), options.getPartition()))),
    ),
    statistics: streamingHandler(node, async (call, context) => {
      context.require("projections");
      const statuses = await requestedStatuses(projections, required(call.request.getOptions(), "options"));
      for (const status of statuses) call.write(statisticsReply(status));
    }),
    restartSubsystem: unaryHandler(node, async (_, context) => {
      context.require("projections");
      await projections.restartSubsystem();
      return new Empty();
    }),
  };
}
