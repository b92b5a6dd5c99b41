import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { parseAuthority } from "../../model/connection/addresses.ts";
import { EstuiError, messageOf, statusesOf } from "../../model/errors.ts";
import { checkSize, LIMITS } from "../../model/limits.ts";
import { tryDecodeUtf8 } from "../../model/text/text.ts";
import { authorise, type Permission, userOf } from "../access.ts";
import { type ProtocolServer, type ServedNode, shuttingDownError } from "../node.ts";
import { HANDSHAKE_TIMEOUT_MS } from "../shared-port.ts";
import { rejectBrowserRequests } from "./browser-guard.ts";
import type { HttpReply, HttpRoute } from "./exchange.ts";
import { NODE_ROUTES } from "./node-routes.ts";
import { PROJECTION_COMMANDS } from "./projection-commands.ts";
import { PROJECTION_READS } from "./projection-reads.ts";
import { PULL_ROUTES } from "./pull-routes.ts";
import { READ_EVENTS } from "./read-events.ts";
import { SUBSCRIPTION_ROUTES } from "./subscription-routes.ts";

const ROUTES = [
  ...NODE_ROUTES,
  ...PROJECTION_READS,
  ...PROJECTION_COMMANDS,
  READ_EVENTS,
  ...SUBSCRIPTION_ROUTES,
  ...PULL_ROUTES,
];
const PLAIN_TEXT = { "Content-Type": "text/plain; charset=utf-8" };

/** Reads the body as UTF-8 text. The content type is ignored, because curl labels every upload as a form. */
async function readBody(request: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  checkSize(Number(request.headers["content-length"] ?? 0), LIMITS.sourceBytes, "The body");
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    checkSize(bytes, LIMITS.sourceBytes, "The body");
    chunks.push(chunk);
  }
  const text = tryDecodeUtf8(Buffer.concat(chunks));
  if (text === undefined) throw new EstuiError("invalid", "The body must be UTF-8.");
  return text.replace(/^\ufeff/, "");
}

function decodePathSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new EstuiError("invalid", "The name in the path is not escaped properly. Write % as %25.");
  }
}

function matchesPath({ path }: HttpRoute, segments: string[]): boolean {
  const patterns = path.split("/");
  return (
    patterns.length === segments.length &&
    patterns.every((pattern, index) => (pattern.startsWith("{") ? segments[index] !== "" : pattern === segments[index]))
  );
}

async function handleRequest(node: ServedNode, request: IncomingMessage): Promise<HttpReply> {
  const { headers, method, url = "" } = request;
  const address = parseAuthority(headers.host, node.passwords ? 443 : 80);
  if (!address) throw new EstuiError("invalid", "The Host header is missing or malformed.");
  const baseUrl = `${node.passwords ? "https" : "http"}://${headers.host}`;
  rejectBrowserRequests(headers, address, baseUrl, node);
  if (node.closing.aborted) throw shuttingDownError();
  const user = userOf(headers.authorization, node.passwords);
  // The URL is split manually, because a URL parser would treat a projection named ".." as the parent path.
  const [, path = "", search] = /^([^?]*?)\/?(?:\?(.*))?$/s.exec(url) ?? [];
  const segments = path.split("/");
  const routes = ROUTES.filter((route) => matchesPath(route, segments));
  if (routes.length === 0) throw new EstuiError("not-found", "Nothing is served at this path.");
  const route = routes.find((candidate) => candidate.method === method);
  if (!route) return { status: 405, headers: { Allow: [...new Set(routes.map((other) => other.method))].join(", ") } };
  const require = (permission: Permission): void => authorise(user, permission);
  require(route.permission);
  const parameters = new Map([...new URLSearchParams(search)].map(([key, value]) => [key.toLowerCase(), value]));
  const parameter = (key: string): string | undefined => parameters.get(key.toLowerCase());
  const flag = (key: string): boolean | undefined =>
    parameter(key) ? /^(yes|true|1)$/i.test(parameter(key) ?? "") : undefined;
  const segment = (key: string): string => decodePathSegment(segments[route.path.split("/").indexOf(`{${key}}`)] ?? "");
  return route.handle({
    node,
    name: segment("name"),
    segment,
    header: (name) => headers[name],
    address,
    baseUrl,
    parameter,
    flag,
    require,
    body: () => readBody(request),
  });
}

function errorReply(error: unknown): HttpReply {
  const status = statusesOf(error).http;
  const challenge: Record<string, string> = status === 401 ? { "WWW-Authenticate": 'Basic realm="estui"' } : {};
  return { status, headers: { ...PLAIN_TEXT, ...challenge }, body: `${messageOf(error)}\n` };
}

function send(response: ServerResponse, { status = 200, headers, body = "" }: HttpReply): Promise<void> {
  response.statusCode = status;
  const allHeaders = {
    "Content-Type": "application/json; charset=utf-8",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    ...headers,
  };
  for (const [name, value] of Object.entries(allHeaders)) response.setHeader(name, value);
  return new Promise((done) => (response.destroyed ? done() : response.once("close", done).end(body)));
}

export function createHttpServer(node: ServedNode): ProtocolServer {
  const pendingResponses = new Set<Promise<void>>();
  const timeouts = {
    headersTimeout: HANDSHAKE_TIMEOUT_MS,
    requestTimeout: 6 * HANDSHAKE_TIMEOUT_MS,
    connectionsCheckingInterval: 1_000,
  };
  const server = createServer(timeouts, (request, response) => {
    const pending = handleRequest(node, request)
      .catch(errorReply)
      .then((reply) => send(response, reply))
      .finally(() => pendingResponses.delete(pending));
    pendingResponses.add(pending);
  });
  // This server gets its connections from the shared port and never listens, but only this event starts its timeouts.
  server.emit("listening");
  return {
    accept: (socket) => void server.emit("connection", socket),
    async drain() {
      await Promise.all(pendingResponses);
      server.close();
    },
  };
}
