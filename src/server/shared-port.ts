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

/** For a handshake, and for a connection to say anything. */
export const SILENCE_MS = 10_000;

/** Every HTTP/2 connection begins with this and a frame, and no HTTP/1.1 request does. */
const PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
const FRAME_HEAD = 9;

const LISTEN_FAILURES: Record<string, string> = {
  EADDRINUSE: "is in use. End the program that has it, or choose another port",
  EACCES: "needs rights that you lack. Choose a port from 1024 up",
  EADDRNOTAVAIL: "is not an address of this machine",
  ENOTFOUND: "is not a known host",
};

function listenerFor(certificate: Certificate | undefined): Server {
  if (!certificate) return createServer({ noDelay: true });
  try {
    // gRPC clients offer h2 alone, whereas curl offers both and must get HTTP/1.1.
    const ALPNProtocols = ["http/1.1", "h2"];
    return createTlsServer({ ...certificate, ALPNProtocols, handshakeTimeout: SILENCE_MS, noDelay: true }).on(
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

function route(socket: Socket, handlers: Promise<Handlers>): void {
  const drop = (): void => void socket.destroy();
  const deadline = setTimeout(drop, SILENCE_MS);
  let head = Buffer.alloc(0);
  const look = (): void => {
    head = Buffer.concat([head, socket.read() ?? NO_BYTES]);
    const isGrpc = PREFACE.startsWith(head.toString("latin1", 0, PREFACE.length));
    if (isGrpc && head.length < PREFACE.length + FRAME_HEAD) return;
    clearTimeout(deadline);
    socket.off("readable", look).unshift(head);
    handlers.then((to) => to[isGrpc ? "grpc" : "http"](socket), drop);
  };
  socket.on("error", drop).on("readable", look);
  socket.once("close", () => clearTimeout(deadline));
}

/** One port for gRPC and HTTP/1.1, as on a real node. A connection's first bytes tell which it is. */
export class SharedPort {
  private readonly listener: Server;
  private readonly sockets = new Set<Socket>();

  /** Connections wait for the `handlers`, so the port can be taken before there is anything to serve. */
  constructor(certificate: Certificate | undefined, handlers: Promise<Handlers>) {
    this.listener = listenerFor(certificate);
    this.listener.on(certificate ? "secureConnection" : "connection", (socket) => route(socket, handlers));
    this.listener.on("connection", (socket) => {
      this.sockets.add(socket);
      socket.once("close", () => this.sockets.delete(socket));
    });
  }

  /** Gives the address with the port that was chosen, when 0 was asked for. */
  async listen(address: Address): Promise<Address> {
    try {
      await once(this.listener.listen(address), "listening");
    } catch (error) {
      const cause = LISTEN_FAILURES[(error as NodeJS.ErrnoException).code ?? ""] ?? `failed: ${messageOf(error)}`;
      throw new EstuiError("unavailable", `${authorityOf(address)} ${cause}.`);
    }
    // Such as running out of file descriptors, which costs one connection and passes.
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
