import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "../model/backend.ts";
import type { Address } from "../model/connection/addresses.ts";
import type { Passwords } from "./access.ts";
import { createGrpcServer } from "./grpc/grpc-server.ts";
import { createHttpServer } from "./http/http-server.ts";
import { type Certificate, type Handlers, SharedPort } from "./shared-port.ts";

export interface ServerOptions extends Address {
  security?: Certificate & { passwords: Passwords };
}

export interface RunningServer {
  address: Address;
  /** Finishes the accepted calls and ends the rest. The caller must close the backend. */
  close(): Promise<void>;
}

/** How long shutdown waits for the responses to accepted calls to reach their clients. */
const SHUTDOWN_GRACE_MS = 2_000;

/**
 * Serves a backend over gRPC and HTTP. The backend is opened only after the port is bound, so that a port that is in
 * use leaves no new store file behind.
 */
export async function startServer(
  { security, host, port: requestedPort }: ServerOptions,
  openBackend: (address: Address) => Promise<Backend>,
): Promise<RunningServer> {
  let resolveHandlers = (_: Handlers): void => {};
  const handlers = new Promise<Handlers>((resolve) => {
    resolveHandlers = resolve;
  });
  const port = new SharedPort(security && { cert: security.cert, key: security.key }, handlers);
  const address = await port.listen({ host, port: requestedPort });
  const backend = await openBackend(address).catch((error) => {
    port.stopListening();
    port.dropConnections();
    throw error;
  });
  const closing = new AbortController();
  // Every open call adds a listener to this signal.
  setMaxListeners(0, closing.signal);
  const node = { backend, address, instanceId: randomUUID(), passwords: security?.passwords, closing: closing.signal };
  const [grpc, http] = [createGrpcServer(node), createHttpServer(node)];
  resolveHandlers({ grpc: grpc.accept, http: http.accept });
  return {
    address,
    async close() {
      port.stopListening();
      closing.abort();
      await Promise.race([
        Promise.all([grpc.drain(), http.drain()]),
        sleep(SHUTDOWN_GRACE_MS, undefined, { ref: false }),
      ]);
      port.dropConnections();
    },
  };
}
