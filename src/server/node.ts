import type { Socket } from "node:net";
import type { Backend } from "../model/backend.ts";
import type { Address } from "../model/connection/addresses.ts";
import { EstuiError } from "../model/errors.ts";
import type { Passwords } from "./access.ts";

/** The server whose protocol and answers are followed. Clients choose their calls by it. */
export const SERVER_VERSION = "26.2.0";

/** What the gRPC and the HTTP side both serve. */
export interface ServedNode {
  backend: Backend;
  instanceId: string;
  address: Address;
  /** Present exactly when connections use TLS. */
  passwords?: Passwords;
  /** Aborted when shutting down begins. */
  closing: AbortSignal;
}

/** One of the two protocols on the port. */
export interface Side {
  accept(socket: Socket): void;
  /** Settles when what it had accepted has been answered. */
  drain(): Promise<void>;
}

export function shuttingDown(): EstuiError {
  return new EstuiError("unavailable", "The server is shutting down.");
}
