import { toHttpStats } from "../../wire/http-stats.ts";
import { SERVER_VERSION } from "../node.ts";
import { type HttpRequest, type HttpRoute, jsonReply } from "./exchange.ts";

function info({ node }: HttpRequest): object {
  return {
    dbVersion: SERVER_VERSION,
    esVersion: SERVER_VERSION,
    product: "estui",
    state: "leader",
    features: { projections: true, userManagement: false, atomPub: false },
    authentication: { type: node.passwords ? "internal" : "insecure", properties: {} },
  };
}

function gossip({ node, address }: HttpRequest): object {
  const member = {
    instanceId: node.instanceId,
    timeStamp: new Date().toISOString(),
    state: "Leader",
    isAlive: true,
    httpEndPointIp: address.host,
    httpEndPointPort: address.port,
    isReadOnlyReplica: false,
    esVersion: SERVER_VERSION,
  };
  return { members: [member], serverIp: address.host, serverPort: address.port };
}

async function stats({ node, flag }: HttpRequest): Promise<object> {
  return toHttpStats(await node.backend.cluster.stats(), flag("group") ?? true);
}

export const NODE_ROUTES: HttpRoute[] = [
  { method: "GET", path: "/health/live", permission: "nothing", handle: async () => ({ status: 204 }) },
  { method: "GET", path: "/info", permission: "nothing", handle: async (request) => jsonReply(info(request)) },
  { method: "GET", path: "/gossip", permission: "nothing", handle: async (request) => jsonReply(gossip(request)) },
  {
    method: "GET",
    path: "/stats",
    permission: "statistics",
    handle: async (request) => jsonReply(await stats(request)),
  },
];
