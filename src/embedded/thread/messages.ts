// The messages between the main thread (threaded-backend.ts) and the thread that runs the store (worker.ts).

import type { PlainError } from "../../model/errors.ts";
import type { SubscribeOptions } from "../../model/streams/streams.ts";
import type { EmbeddedOptions } from "../options.ts";

/** The object on which a method is called: the backend itself, or one of its APIs. */
export type BackendPart = "backend" | "streams" | "projections" | "subscriptions" | "cluster";

export type ThreadRequest =
  | { op: "open"; options: EmbeddedOptions }
  | { op: "call"; part: BackendPart; method: string; args: unknown[] }
  /**
   * Requests the next page of a subscription, and starts the subscription if it is new. Pages are sent only on request,
   * so they cannot pile up behind a slow reader.
   */
  | { op: "pull"; subscription: number; stream: string; options: SubscribeOptions }
  | { op: "cancel"; subscription: number };

export interface ThreadRequestMessage {
  id: number;
  request: ThreadRequest;
}

/** The response to the request that has the same `id`. */
export interface ThreadResponseMessage {
  id: number;
  value?: unknown;
  error?: PlainError;
}
