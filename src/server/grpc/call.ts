// What all gRPC handlers share: authentication, cancellation, error statuses and backpressure.

import type { Writable } from "node:stream";
import { Metadata, type StatusObject, type sendUnaryData } from "@grpc/grpc-js";
import { EstuiError, messageOf, statusesOf } from "../../model/errors.ts";
import { authorise, type Permission, type User, userOf } from "../access.ts";
import { type ServedNode, shuttingDownError } from "../node.ts";

/** The members that all four kinds of grpc-js call have. */
interface IncomingCall {
  metadata: Metadata;
  on(event: "cancelled", listener: () => void): unknown;
  getHost(): string;
}

export interface CallContext {
  node: ServedNode;
  /** Aborted when the client cancels the call or the server shuts down. */
  signal: AbortSignal;
  /** The host and port that the client used to reach this server. */
  authority: string;
  user: User;
  /** Throws unless the caller has the permission. */
  require(permission: Permission): void;
}

/** Wraps an error to add gRPC trailers, and optionally a status, that cannot be derived from the error itself. */
export class ErrorWithTrailers extends Error {
  constructor(
    override readonly cause: unknown,
    readonly trailers: Record<string, string>,
    readonly status?: number,
  ) {
    super(messageOf(cause));
  }
}

/** Trailers are headers, so they must be short and ASCII. */
const MAX_TRAILER_LENGTH = 600;
const trailerText = (text: string): string => text.slice(0, MAX_TRAILER_LENGTH).replace(/[^ -~]/g, "?");

function grpcStatusOf(failure: unknown): StatusObject {
  const wrapper = failure instanceof ErrorWithTrailers ? failure : undefined;
  const error = wrapper ? wrapper.cause : failure;
  const { grpc, exception } = statusesOf(error);
  const code = wrapper?.status ?? grpc;
  const { stream, actualRevision, limit } = error instanceof EstuiError ? error.details : {};
  const trailers = {
    exception,
    "stream-name": stream,
    "actual-version": actualRevision,
    "maximum-append-size": limit,
    ...wrapper?.trailers,
  };
  const metadata = new Metadata();
  for (const [name, value] of Object.entries(trailers)) {
    if (value !== undefined) metadata.set(name, trailerText(String(value)));
  }
  // Truncation may split a surrogate pair, which gRPC cannot encode. The round trip through a buffer repairs that.
  return { code, details: Buffer.from(messageOf(error).slice(0, MAX_TRAILER_LENGTH)).toString(), metadata };
}

async function handle<Result>(
  node: ServedNode,
  call: IncomingCall,
  work: (context: CallContext) => Promise<Result>,
): Promise<Result> {
  if (node.closing.aborted) throw shuttingDownError();
  const user = userOf(call.metadata.get("authorization")[0]?.toString(), node.passwords);
  const controller = new AbortController();
  const abort = (): void => controller.abort(shuttingDownError());
  call.on("cancelled", abort);
  node.closing.addEventListener("abort", abort);
  try {
    return await work({
      node,
      signal: controller.signal,
      authority: call.getHost(),
      user,
      require: (permission) => authorise(user, permission),
    });
  } finally {
    node.closing.removeEventListener("abort", abort);
  }
}

/** Creates the handler for a method that sends one reply. */
export function unaryHandler<Call extends IncomingCall, Reply>(
  node: ServedNode,
  respond: (call: Call, context: CallContext) => Promise<Reply>,
): (call: Call, callback: sendUnaryData<Reply>) => void {
  return (call, callback) => {
    handle(node, call, (context) => respond(call, context)).then(
      (reply) => callback(null, reply),
      (error) => callback(grpcStatusOf(error)),
    );
  };
}

/** Creates the handler for a method that streams its replies. The call ends when `work` settles. */
export function streamingHandler<Call extends IncomingCall & Writable>(
  node: ServedNode,
  work: (call: Call, context: CallContext) => Promise<void>,
): (call: Call) => void {
  return (call) => {
    handle(node, call, (context) => work(call, context)).then(
      () => call.end(),
      (error) => call.emit("error", grpcStatusOf(error)),
    );
  };
}

/** Resolves when the client has read enough for more to be written, or when `signal` is aborted. */
export function waitForDrain(call: Writable, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (!call.writableNeedDrain || signal.aborted) return resolve();
    const stopWaiting = (): void => {
      call.off("drain", stopWaiting);
      signal.removeEventListener("abort", stopWaiting);
      resolve();
    };
    call.on("drain", stopWaiting);
    signal.addEventListener("abort", stopWaiting);
  });
}

/** Pulls each reply only when the client is ready, so a slow client holds one page in memory and delays no others. */
export async function sendAll(call: Writable, replies: AsyncIterable<object>, signal: AbortSignal): Promise<void> {
  for await (const reply of replies) {
    if (!call.write(reply)) await waitForDrain(call, signal);
    if (signal.aborted) break;
  }
  signal.throwIfAborted();
}

export function required<Value>(value: Value | undefined, fieldName: string): Value {
  if (value === undefined) throw new EstuiError("invalid", `The request has no ${fieldName}.`);
  return value;
}
