import { GossipService } from "@eventstore/db-client/generated/gossip_grpc_pb.js";
import { ProjectionsService } from "@eventstore/db-client/generated/projections_grpc_pb.js";
import { ServerFeaturesService } from "@eventstore/db-client/generated/serverfeatures_grpc_pb.js";
import { StreamsService } from "@eventstore/db-client/generated/streams_grpc_pb.js";
import { Server, ServerCredentials, type ServiceDefinition } from "@grpc/grpc-js";
import { LIMITS } from "../../model/limits.ts";
import { SubscriptionsService } from "../../wire/subscriptions-service.ts";
import type { ProtocolServer, ServedNode } from "../node.ts";
import { HANDSHAKE_TIMEOUT_MS } from "../shared-port.ts";
import { featuresService, gossipService } from "./discovery-services.ts";
import { ProjectionsServiceWithEngine } from "./engine-version.ts";
import { pipelineDeliveries } from "./pipeline-deliveries.ts";
import { projectionsService } from "./projections-service.ts";
import { streamsService } from "./streams-service.ts";
import { subscriptionsService } from "./subscriptions-service.ts";

const SERVICES: ServiceDefinition[] = [
  StreamsService,
  ProjectionsService,
  SubscriptionsService,
  GossipService,
  ServerFeaturesService,
];

export function createGrpcServer(node: ServedNode): ProtocolServer {
  const server = new Server({
    "grpc.max_receive_message_length": LIMITS.appendBytes,
    // Keepalive pings detect a client that has vanished, so that its subscriptions are freed.
    "grpc.keepalive_time_ms": 3 * HANDSHAKE_TIMEOUT_MS,
    "grpc.keepalive_timeout_ms": 3 * HANDSHAKE_TIMEOUT_MS,
    "grpc.enable_channelz": 0,
    interceptors: [pipelineDeliveries],
  });
  const paths = SERVICES.flatMap((service) => Object.values(service).map(({ path }) => path));
  server.addService(StreamsService, streamsService(node));
  server.addService(ProjectionsServiceWithEngine, projectionsService(node));
  server.addService(SubscriptionsService, subscriptionsService(node));
  server.addService(GossipService, gossipService(node));
  server.addService(ServerFeaturesService, featuresService(node, paths));
  // The credentials are insecure because the shared port has already terminated any TLS.
  const injector = server.createConnectionInjector(ServerCredentials.createInsecure());
  return {
    accept: (socket) => injector.injectConnection(socket),
    drain: () => new Promise((done) => server.tryShutdown(() => done())),
  };
}
