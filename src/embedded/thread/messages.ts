import type { PlainError } from "../../model/errors.ts";
import type { SubscribeOptions } from "../../model/streams/streams.ts";
import type { EmbeddedOptions } from "../options.ts";

export type Part = "backend" | "streams" | "projections";

export type Request =
  | { op: "open"; options: EmbeddedOptions }
  | { op: "call"; part: Part; method: string; args: unknown[] }
  /** The first `pull` of a subscription starts it. Pages are sent only when pulled, so a slow reader holds up none. */
  | { op: "pull"; subscription: number; stream: string; options: SubscribeOptions }
  | { op: "cancel"; subscription: number };

export interface Question {
  id: number;
  request: Request;
}

export interface Answer {
  id: number;
  value?: unknown;
  error?: PlainError;
}
