import { once } from "node:events";
import { Agent, createServer as createHttpServer, request as httpRequest } from "node:http";
import { connect as connectHttp2, createServer as createHttp2Server } from "node:http2";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";
import { faultProxy } from "./proxy.ts";

const ignore = () => {};

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

function forwardHttp(request, response, port, agent) {
  const { method, url: path, headers } = request;
  const upstream = httpRequest({ host: "127.0.0.1", port, method, path, headers, agent }, (reply) =>
    reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
  );
  request.pipe(upstream.on("error", () => response.destroy()));
}

function forwardGrpc(stream, headers, session) {
  if (session.destroyed || session.closed) return stream.session.destroy();
  const upstream = session.request(headers).on("error", ignore);
  let trailers = {};
  upstream.on("trailers", (received) => {
    trailers = received;
  });
  upstream.on("response", (reply) => {
    if (stream.destroyed) return;
    if ("grpc-status" in reply) return stream.respond(reply, { endStream: true });
    stream.respond(reply, { waitForTrailers: true });
    upstream.pipe(stream.on("wantTrailers", () => stream.sendTrailers(trailers)));
  });
  stream.on("close", () => upstream.destroy()).pipe(upstream);
}

/**
 * A `faultProxy` that also understands the calls that pass through it, in front of a server without TLS. It adds:
 * - `calls`: the path of every HTTP request, with its query, and of every gRPC call, in order of arrival.
 * - `count(pattern)`: how many of them match a regular expression, or all of them.
 * - `answer({ path, method, headers, isGrpc })`: a test may replace it to answer in the server's place. It returns
 *   `{ status, body }` for HTTP, the trailers for gRPC, or undefined to forward the call. It may be async.
 */
export async function nodeProxy(serverPort, { roundTripMs = 0, onFinished = onTestFinished } = {}) {
  const agent = new Agent({ keepAlive: true, timeout: 2_000 });
  const intercept = (call) => {
    proxy.calls.push(call.path);
    return proxy.answer(call);
  };
  const http = createHttpServer(async (request, response) => {
    const { url: path, method, headers } = request;
    const reply = await intercept({ path, method, headers, isGrpc: false });
    if (!reply) return forwardHttp(request, response, serverPort, agent);
    const { status = 200, body = "" } = reply;
    response.writeHead(status).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  const grpc = createHttp2Server({ maxSessionMemory: 1_000 }).on("session", (session) => {
    const upstream = connectHttp2(`http://127.0.0.1:${serverPort}`, { maxSessionMemory: 1_000 });
    upstream.on("error", ignore).on("close", () => session.destroy());
    session.on("error", ignore).on("close", () => upstream.destroy());
    session.on("stream", async (stream, headers) => {
      stream.on("error", ignore);
      const trailers = await intercept({ path: headers[":path"], method: "POST", headers, isGrpc: true });
      if (stream.destroyed) return;
      if (!trailers) return forwardGrpc(stream, headers, upstream);
      stream.resume().respond({ ":status": 200, "content-type": "application/grpc", ...trailers }, { endStream: true });
    });
  });
  const [httpPort, grpcPort] = [await listen(http), await listen(grpc)];
  const splitter = createServer({ noDelay: true }, (client) => {
    client.on("error", ignore).once("data", (first) => {
      const port = first.toString("latin1").startsWith("PRI") ? grpcPort : httpPort;
      const inner = connect({ port, host: "127.0.0.1", noDelay: true }).on("error", ignore);
      inner.write(first);
      inner.on("close", () => client.destroy());
      client.on("close", () => inner.destroy());
      client.pipe(inner).pipe(client);
    });
  });
  const proxy = Object.assign(await faultProxy(await listen(splitter), onFinished), {
    roundTripMs,
    calls: [],
    count: (pattern = /^/) => proxy.calls.filter((path) => pattern.test(path)).length,
    answer: () => undefined,
  });
  onFinished(() => {
    for (const server of [splitter, http, grpc]) server.close();
    agent.destroy();
  });
  return proxy;
}
