import { PersistentSubscriptionsService } from "@eventstore/db-client/generated/persistent_grpc_pb.js";

const { replayParked } = PersistentSubscriptionsService;

/** The client's stubs are older than TruncateParked, whose messages have the same fields as those of ReplayParked. */
export const SubscriptionsService = {
  ...PersistentSubscriptionsService,
  truncateParked: { ...replayParked, path: replayParked.path.replace(/ReplayParked$/, "TruncateParked") },
};
