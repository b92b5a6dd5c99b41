import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/** Returns a function that runs actions in order, each `delayMs()` after it was given or after `openingMs` ended. */
function delayLine(delayMs, openingMs) {
  const opensAt = performance.now() + openingMs;
  const waiting = [];
  const runDue = () => {
    while (waiting[0]?.dueAt <= performance.now()) waiting.shift().action();
    if (waiting.length > 0) setTimeout(runDue, waiting[0].dueAt - performance.now());
  };
  return (action) => {
    if (waiting.push({ action, dueAt: Math.max(performance.now(), opensAt) + delayMs() }) === 1) runDue();
  };
}

/** Starts a TCP proxy on a loopback port in front of `targetPort`, through which a test injects network faults. */
export async function faultProxy(targetPort, onFinished = onTestFinished) {
  const sockets = new Set();
  const faults = { isStalled: false, bytesUntilCut: Number.POSITIVE_INFINITY };
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ port: proxy.targetPort, host: "127.0.0.1", noDelay: true });
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      // Opening a connection takes a round trip of its own.
      const send = delayLine(() => proxy.roundTripMs / 2, from === client ? proxy.roundTripMs : 0);
      from.on("error", () => {}).on("close", () => sockets.delete(from) && send(() => to.destroy()));
      from.on("data", (chunk) => {
        if (from === client) proxy.sent += chunk.toString("latin1");
        else faults.bytesUntilCut -= chunk.length;
        if (faults.bytesUntilCut < 0) {
          faults.bytesUntilCut = Number.POSITIVE_INFINITY;
          proxy.cuts += 1;
          cut();
        } else if (!faults.isStalled) send(() => to.write(from === client ? chunk : proxy.rewrite(chunk)));
      });
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  const proxy = {
    port,
    url: `esdb://127.0.0.1:${port}?tls=false`,
    /** The port that new connections are forwarded to. A test may change it. */
    targetPort,
    /** The delay that the proxy adds to each round trip, half in each direction. A test may change it. */
    roundTripMs: 0,
    /** Everything that clients have sent, as Latin-1 text. */
    sent: "",
    /** How many times `cutAfter` has dropped the connections. */
    cuts: 0,
    /** Transforms each chunk that the server sends. */
    rewrite: (chunk) => chunk,
    /** Drops every open connection. */
    cut,
    /** Drops every connection once the server has sent this many more bytes. */
    cutAfter: (bytes) => Object.assign(faults, { bytesUntilCut: bytes }),
    /** Keeps connections open, but forwards no data. */
    stall: () => Object.assign(faults, { isStalled: true }),
    /** Simulates a dead server: drops open connections and refuses new ones. */
    down() {
      server.close();
      cut();
    },
    /** Undoes `stall` or `down`, and drops any open connections. */
    async up() {
      faults.isStalled = false;
      cut();
      if (!server.listening) await once(server.listen(port, "127.0.0.1"), "listening");
    },
  };
  onFinished(() => proxy.down());
  return proxy;
}

/** A `rewrite` that makes `estui serve` pass for a real node. */
export function hideProduct(chunk) {
  return Buffer.from(chunk.toString("latin1").replace(/("product":\s*)"estui"/, '$1"other"'), "latin1");
}
