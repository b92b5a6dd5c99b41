import { nodeProxy } from "./node-proxy.ts";
import { serveStore } from "./server.ts";

/**
 * Imitates a node without TLS that takes one `Authorization` header, `accepted`, which a test may change. As a real
 * node does, it rejects any other header on every path, and denies anonymous calls all but `/info` and `/gossip`.
 */
export async function guardedNode(accepted) {
  const { store, port } = await serveStore();
  const proxy = await nodeProxy(port);
  const node = {
    store,
    accepted,
    url: proxy.url,
    trustingUrl: `${proxy.url}&sendCredentialsWithoutTls=true`,
    /** Every `Authorization` header that has arrived. */
    seen: new Set(),
    /** Like the proxy's `answer`, for calls that are let in. */
    answer: () => undefined,
  };
  proxy.answer = (call) => {
    const { authorization } = call.headers;
    if (authorization !== undefined) node.seen.add(authorization);
    const isOpen = authorization === undefined && /^\/(info|gossip)/.test(call.path);
    if (isOpen || authorization === node.accepted) return node.answer(call);
    return call.isGrpc ? { "grpc-status": authorization === undefined ? 7 : 16 } : { status: 401 };
  };
  return node;
}
