import type { IPersistentSubscriptionsServer } from "@eventstore/db-client/generated/persistent_grpc_pb.js";
import {
  CreateResp,
  DeleteResp,
  GetInfoResp,
  type ListReq,
  ListResp,
  type ReplayParkedReq,
  ReplayParkedResp,
  UpdateResp,
} from "@eventstore/db-client/generated/persistent_pb.js";
import { Empty } from "@eventstore/db-client/generated/shared_pb.js";
import { type handleUnaryCall, Metadata, type ServerUnaryCall } from "@grpc/grpc-js";
import { invalid } from "../../model/errors.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import type { Subscriptions } from "../../model/subscriptions/subscriptions.ts";
import { numberOf, streamOf } from "../../wire/scalars.ts";
import { LAG_HEADER, lagHeaderOf, subscriptionInfoMessage } from "../../wire/subscription-info.ts";
import { subscriptionDefinitionOf, subscriptionIdOf } from "../../wire/subscription-settings.ts";
import type { ServedNode } from "../node.ts";
import { requireGroupsOf } from "../subscription-lists.ts";
import { required, streamingHandler, unaryHandler } from "./call.ts";
import { serveConsumer } from "./consumer-call.ts";
import { withGroupErrors } from "./subscription-errors.ts";

function requestedStatuses(subscriptions: Subscriptions, options: ListReq.Options): Promise<SubscriptionStatus[]> {
  const target = options.getListForStream();
  if (!target) return subscriptions.list();
  const stream = target.hasAll() ? ALL : streamOf(target.getStream());
  return withGroupErrors({ stream, group: "" }, requireGroupsOf(subscriptions, stream));
}

function lagHeaders(statuses: SubscriptionStatus[]): Metadata {
  const headers = new Metadata();
  headers.set(LAG_HEADER, lagHeaderOf(statuses));
  return headers;
}

export function subscriptionsService(node: ServedNode): IPersistentSubscriptionsServer {
  const { subscriptions } = node.backend;
  const unary = <Request, Reply>(
    respond: (request: Request, call: ServerUnaryCall<Request, Reply>) => Promise<Reply>,
  ): handleUnaryCall<Request, Reply> =>
    unaryHandler(node, async (call: ServerUnaryCall<Request, Reply>, context) => {
      context.require("subscriptions");
      return respond(call.request, call);
    });
  const parkedHandler = (
    method: "replayParked" | "discardParked",
  ): handleUnaryCall<ReplayParkedReq, ReplayParkedResp> =>
    unary(async (request) => {
      const options = required(request.getOptions(), "options");
      const id = subscriptionIdOf(options);
      // A request that says neither must not be taken to mean every message.
      if (!options.hasStopAt() && !options.hasNoLimit()) throw invalid("The request needs stop_at or no_limit.");
      const selection = options.hasStopAt() ? { before: numberOf(options.getStopAt()) } : {};
      await withGroupErrors(id, subscriptions[method](id, selection));
      return new ReplayParkedResp();
    });
  return {
    create: unary(async (request) => {
      const { config, filter, ...id } = subscriptionDefinitionOf(request);
      await withGroupErrors(id, subscriptions.create(id, config, filter));
      return new CreateResp();
    }),
    update: unary(async (request) => {
      const { stream, group, config } = subscriptionDefinitionOf(request);
      await withGroupErrors({ stream, group }, subscriptions.update({ stream, group }, config));
      return new UpdateResp();
    }),
    delete: unary(async (request) => {
      const id = subscriptionIdOf(required(request.getOptions(), "options"));
      await withGroupErrors(id, subscriptions.delete(id));
      return new DeleteResp();
    }),
    read: streamingHandler(node, serveConsumer),
    getInfo: unary(async (request, call) => {
      const id = subscriptionIdOf(required(request.getOptions(), "options"));
      const status = await withGroupErrors(id, subscriptions.status(id));
      call.sendMetadata(lagHeaders([status]));
      return new GetInfoResp().setSubscriptionInfo(subscriptionInfoMessage(status));
    }),
    list: unary(async (request, call) => {
      const statuses = await requestedStatuses(subscriptions, required(request.getOptions(), "options"));
      call.sendMetadata(lagHeaders(statuses));
      return new ListResp().setSubscriptionsList(statuses.map(subscriptionInfoMessage));
    }),
    replayParked: parkedHandler("replayParked"),
    truncateParked: parkedHandler("discardParked"),
    restartSubsystem: unary(() => subscriptions.restartSubsystem().then(() => new Empty())),
  };
}
