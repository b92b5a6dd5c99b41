import type { IGossipServer } from "@eventstore/db-client/generated/gossip_grpc_pb.js";
import { ClusterInfo, EndPoint, MemberInfo } from "@eventstore/db-client/generated/gossip_pb.js";
import type { IServerFeaturesServer } from "@eventstore/db-client/generated/serverfeatures_grpc_pb.js";
import { SupportedMethod, SupportedMethods } from "@eventstore/db-client/generated/serverfeatures_pb.js";
import { parseAuthority } from "../../model/connection/addresses.ts";
import { ticksOf } from "../../wire/events.ts";
import { uuidMessage } from "../../wire/scalars.ts";
import { SERVER_VERSION, type ServedNode } from "../node.ts";
import { unaryHandler } from "./call.ts";

const FEATURES: Record<string, string[]> = {
  "streams/read": ["position", "events"],
  "projections/create": ["track_emitted_streams"],
};

function featuresOf(service: string, method: string): string[] {
  const name = service.split(".").at(-1);
  return name === "persistentsubscriptions" ? ["stream", "all"] : (FEATURES[`${name}/${method}`] ?? []);
}

/**
 * Reports a cluster of one node. The node's address is the one that the client used, which is also correct behind a
 * mapped port or when listening on 0.0.0.0.
 */
export function gossipService(node: ServedNode): IGossipServer {
  return {
    read: unaryHandler(node, async (_, { authority }) => {
      const { host, port } = parseAuthority(authority, node.address.port) ?? node.address;
      const member = new MemberInfo()
        .setInstanceId(uuidMessage(node.instanceId, true))
        .setTimeStamp(ticksOf(Date.now()))
        .setState(MemberInfo.VNodeState.LEADER)
        .setIsAlive(true)
        .setHttpEndPoint(new EndPoint().setAddress(host).setPort(port));
      return new ClusterInfo().setMembersList([member]);
    }),
  };
}

/** Reports the server's version and supported methods. `paths` are the gRPC paths of the methods that are served. */
export function featuresService(node: ServedNode, paths: string[]): IServerFeaturesServer {
  const methods = paths.map((path) => {
    const [, service = "", method = ""] = path.toLowerCase().split("/");
    const features = featuresOf(service, method);
    return new SupportedMethod().setServiceName(service).setMethodName(method).setFeaturesList(features);
  });
  const reply = new SupportedMethods().setEventStoreServerVersion(SERVER_VERSION).setMethodsList(methods);
  return { getSupportedMethods: unaryHandler(node, async () => reply) };
}
