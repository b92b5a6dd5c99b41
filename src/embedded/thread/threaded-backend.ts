import { EstuiError, fromPlainError, messageOf } from "../../model/errors.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { methodsOf } from "../../model/read-only.ts";
import type { EventPage, Streams, SubscribeOptions } from "../../model/streams/streams.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import type { EmbeddedOptions } from "../options.ts";
import type { Answer, Part, Question, Request } from "./messages.ts";
import { takeThread } from "./spare-thread.ts";

class Line {
  private readonly worker = takeThread();
  private readonly waiting = new Map<number, { resolve(value: unknown): void; reject(error: unknown): void }>();
  private questions = 0;
  private failure?: EstuiError;

  constructor() {
    this.worker.on("message", ({ id, value, error }: Answer) => {
      if (error) this.waiting.get(id)?.reject(fromPlainError(error));
      else this.waiting.get(id)?.resolve(value);
      this.waiting.delete(id);
    });
    this.worker.on("error", (error) => this.fail(`The store's thread failed: ${messageOf(error)}`));
    this.worker.on("exit", () => this.fail("The store has been closed."));
  }

  ask<Value>(request: Request): Promise<Value> {
    if (this.failure) return Promise.reject(this.failure);
    const question: Question = { id: ++this.questions, request };
    this.worker.postMessage(question);
    return new Promise((resolve, reject) => this.waiting.set(question.id, { resolve, reject }));
  }

  async end(): Promise<void> {
    await this.worker.terminate();
  }

  private fail(message: string): void {
    this.failure ??= new EstuiError("unavailable", message);
    for (const { reject } of this.waiting.values()) reject(this.failure);
    this.waiting.clear();
  }
}

/** The embedded backend on a thread of its own, so that neither SQLite nor the engine holds up drawing. */
export async function openThreaded(options: EmbeddedOptions): Promise<EmbeddedBackend> {
  const line = new Line();
  const caller =
    (part: Part, method: string) =>
    <Value>(...args: unknown[]): Promise<Value> =>
      line.ask({ op: "call", part, method, args });
  const callers = (part: "streams" | "projections"): unknown =>
    Object.fromEntries(methodsOf(part).map((method) => [method, caller(part, method)]));
  let subscriptions = 0;
  let closing: Promise<void> | undefined;

  async function* subscribe(stream: string, from: SubscribeOptions, signal: AbortSignal): AsyncIterable<EventPage> {
    const subscription = ++subscriptions;
    const cancel = (): void => void line.ask({ op: "cancel", subscription }).catch(() => {});
    signal.addEventListener("abort", cancel);
    try {
      while (!signal.aborted && !closing) {
        const page = await line.ask<EventPage | undefined>({ op: "pull", subscription, stream, options: from });
        if (!page || signal.aborted) return;
        yield page;
      }
    } finally {
      signal.removeEventListener("abort", cancel);
      cancel();
    }
  }

  await line.ask({ op: "open", options }).catch(async (error) => {
    await line.end();
    throw error;
  });
  return {
    info: caller("backend", "info"),
    streams: { ...(callers("streams") as Streams), subscribe },
    projections: callers("projections") as Projections,
    suspend: caller("backend", "suspend"),
    resume: caller("backend", "resume"),
    close() {
      closing ??= caller("backend", "close")<void>().finally(() => line.end());
      return closing;
    },
  };
}
