import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/** Starts a TCP proxy on a loopback port in front of `targetPort`, through which a test injects network faults. */
export async function faultProxy(targetPort) {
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
      from.on("error", () => {}).on("close", () => sockets.delete(from) && to.destroy());
      from.on("data", (chunk) => {
        if (from === client) proxy.sent += chunk.toString("latin1");
        else faults.bytesUntilCut -= chunk.length;
        if (faults.bytesUntilCut < 0) {
          faults.bytesUntilCut = Number.POSITIVE_INFINITY;
          proxy.cuts += 1;
          cut();
        } else if (!faults.isStalled) to.write(from === client ? chunk : proxy.rewrite(chunk));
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
  onTestFinished(() => proxy.down());
  return proxy;
}

/** A `rewrite` that makes `estui serve` pass for a real node. */
export function hideProduct(chunk) {
  return Buffer.from(chunk.toString("latin1").replace(/("product":\s*)"estui"/, '$1"other"'), "latin1");
}
