import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/** A loopback port in front of another, through which a test injects faults. */
export async function faultProxy(targetPort) {
  const sockets = new Set();
  const faults = { isStalled: false, bytesToCut: Number.POSITIVE_INFINITY };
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
        else faults.bytesToCut -= chunk.length;
        if (faults.bytesToCut < 0) {
          faults.bytesToCut = Number.POSITIVE_INFINITY;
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
    /** Later connections go here. */
    targetPort,
    /** All that clients have sent. */
    sent: "",
    cuts: 0,
    /** Applied to what the server sends. */
    rewrite: (chunk) => chunk,
    cut,
    /** Drops every connection once the server has sent this much more. */
    cutAfter: (bytes) => Object.assign(faults, { bytesToCut: bytes }),
    /** Connections stay open, and nothing passes. */
    stall: () => Object.assign(faults, { isStalled: true }),
    /** As a server that has died: connections are dropped, and new ones refused. */
    down() {
      server.close();
      cut();
    },
    /** Ends a stall or a time down. */
    async up() {
      faults.isStalled = false;
      cut();
      if (!server.listening) await once(server.listen(port, "127.0.0.1"), "listening");
    },
  };
  onTestFinished(() => proxy.down());
  return proxy;
}
