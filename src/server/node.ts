import type { Socket } from "node:net";
import type { Backend } from "../model/backend.ts";
import type { Address } from "../model/connection/addresses.ts";
import { EstuiError } from "../model/errors.ts";
import type { Passwords } from "./access.ts";

/** The server version whose protocol and responses are imitated. Clients use it to choose which calls to make. */
export const SERVER_VERSION = "26.2.0";

/** The state that the gRPC and HTTP servers share. */
export interface ServedNode {
  backend: Backend;
  instanceId: string;
  address: Address;
  /** Present if and only if connections use TLS. */
  passwords?: Passwords;
  /** Aborted when shutdown begins. */
  closing: AbortSignal;
}

/** The server for one of the two protocols on the shared port, gRPC or HTTP. */
export interface ProtocolServer {
  accept(socket: Socket): void;
  /** Resolves when every accepted request has been responded to. */
  drain(): Promise<void>;
}

export function shuttingDownError(): EstuiError {
  return new EstuiError("unavailable", "The server is shutting down.");
}
