import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { type Address, authorityOf } from "../model/connection/addresses.ts";
import { EstuiError, messageOf } from "../model/errors.ts";
import { NO_BYTES } from "../model/streams/events.ts";

export interface Certificate {
  cert: Buffer;
  key: Buffer;
}

export type Handlers = Record<"grpc" | "http", (socket: Socket) => void>;

/** The time limit for a TLS handshake, and for a new connection to send its first bytes. */
export const HANDSHAKE_TIMEOUT_MS = 10_000;

/** Every HTTP/2 connection begins with this text and a frame. No HTTP/1.1 request begins with it. */
const HTTP2_PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
const FRAME_HEADER_BYTES = 9;

const LISTEN_FAILURES: Record<string, string> = {
  EADDRINUSE: "is in use. Stop the program that uses it, or choose another port",
  EACCES: "needs privileges that you lack. Choose a port from 1024 up",
  EADDRNOTAVAIL: "is not an address of this machine",
  ENOTFOUND: "is not a known host",
};

function createListener(certificate: Certificate | undefined): Server {
  if (!certificate) return createServer({ noDelay: true });
  try {
    // HTTP/1.1 comes first because curl offers both protocols and must get that one. gRPC clients offer only h2.
    const ALPNProtocols = ["http/1.1", "h2"];
    return createTlsServer({ ...certificate, ALPNProtocols, handshakeTimeout: HANDSHAKE_TIMEOUT_MS, noDelay: true }).on(
      "tlsClientError",
      (_, socket) => socket.destroy(),
    );
  } catch (error) {
    throw new EstuiError(
      "invalid",
      `The certificate and key cannot be used. They must be a matching pair in PEM: ${messageOf(error)}`,
    );
  }
}

function routeConnection(socket: Socket, handlers: Promise<Handlers>): void {
  const drop = (): void => void socket.destroy();
  const deadline = setTimeout(drop, HANDSHAKE_TIMEOUT_MS);
  let firstBytes = Buffer.alloc(0);
  const detectProtocol = (): void => {
    firstBytes = Buffer.concat([firstBytes, socket.read() ?? NO_BYTES]);
    const isGrpc = HTTP2_PREFACE.startsWith(firstBytes.toString("latin1", 0, HTTP2_PREFACE.length));
    if (isGrpc && firstBytes.length < HTTP2_PREFACE.length + FRAME_HEADER_BYTES) return;
    clearTimeout(deadline);
    socket.off("readable", detectProtocol).unshift(firstBytes);
    handlers.then((byProtocol) => byProtocol[isGrpc ? "grpc" : "http"](socket), drop);
  };
  socket.on("error", drop).on("readable", detectProtocol);
  socket.once("close", () => clearTimeout(deadline));
}

/** Serves gRPC and HTTP/1.1 on one port, as a real node does. A connection's first bytes identify its protocol. */
export class SharedPort {
  private readonly listener: Server;
  private readonly sockets = new Set<Socket>();

  /** Connections wait for `handlers` to resolve, so the port can be bound before there is anything to serve. */
  constructor(certificate: Certificate | undefined, handlers: Promise<Handlers>) {
    this.listener = createListener(certificate);
    this.listener.on(certificate ? "secureConnection" : "connection", (socket) => routeConnection(socket, handlers));
    this.listener.on("connection", (socket) => {
      this.sockets.add(socket);
      socket.once("close", () => this.sockets.delete(socket));
    });
  }

  /** Starts listening and returns the address, with the assigned port if port 0 was requested. */
  async listen(address: Address): Promise<Address> {
    try {
      await once(this.listener.listen(address), "listening");
    } catch (error) {
      const cause = LISTEN_FAILURES[(error as NodeJS.ErrnoException).code ?? ""] ?? `failed: ${messageOf(error)}`;
      throw new EstuiError("unavailable", `${authorityOf(address)} ${cause}.`);
    }
    // Later errors, such as running out of file descriptors, are temporary and lose only one connection.
    this.listener.on("error", () => {});
    return { ...address, port: (this.listener.address() as AddressInfo).port };
  }

  stopListening(): void {
    this.listener.close();
  }

  dropConnections(): void {
    for (const socket of this.sockets) socket.destroy();
  }
}
