import type { Cluster } from "../../model/cluster/cluster.ts";
import { EstuiError, fromPlainError, messageOf } from "../../model/errors.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { methodsOf } from "../../model/read-only.ts";
import type { EventPage, Streams, SubscribeOptions } from "../../model/streams/streams.ts";
import type { Subscriptions } from "../../model/subscriptions/subscriptions.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import type { EmbeddedOptions } from "../options.ts";
import type { BackendPart, ThreadRequest, ThreadRequestMessage, ThreadResponseMessage } from "./messages.ts";
import { takeThread } from "./spare-thread.ts";

/** Sends requests to the store's thread and matches each response to its request. */
class ThreadClient {
  private readonly worker = takeThread();
  private readonly pendingRequests = new Map<number, { resolve(value: unknown): void; reject(error: unknown): void }>();
  private lastRequestId = 0;
  private failure?: EstuiError;

  constructor() {
    this.worker.on("message", ({ id, value, error }: ThreadResponseMessage) => {
      if (error) this.pendingRequests.get(id)?.reject(fromPlainError(error));
      else this.pendingRequests.get(id)?.resolve(value);
      this.pendingRequests.delete(id);
    });
    this.worker.on("error", (error) => this.fail(`The store's thread failed: ${messageOf(error)}`));
    this.worker.on("exit", () => this.fail("The store has been closed."));
  }

  send<Value>(request: ThreadRequest): Promise<Value> {
    if (this.failure) return Promise.reject(this.failure);
    const message: ThreadRequestMessage = { id: ++this.lastRequestId, request };
    this.worker.postMessage(message);
    return new Promise((resolve, reject) => this.pendingRequests.set(message.id, { resolve, reject }));
  }

  async terminate(): Promise<void> {
    await this.worker.terminate();
  }

  private fail(message: string): void {
    this.failure ??= new EstuiError("unavailable", message);
    for (const { reject } of this.pendingRequests.values()) reject(this.failure);
    this.pendingRequests.clear();
  }
}

/** Opens the embedded backend on a worker thread, so that neither SQLite nor the engine blocks rendering. */
export async function openThreaded(options: EmbeddedOptions): Promise<EmbeddedBackend> {
  const client = new ThreadClient();
  const proxyMethod =
    (part: BackendPart, method: string) =>
    <Value>(...args: unknown[]): Promise<Value> =>
      client.send({ op: "call", part, method, args });
  const proxyMethods = (part: Exclude<BackendPart, "backend">): unknown =>
    Object.fromEntries(methodsOf(part).map((method) => [method, proxyMethod(part, method)]));
  let lastSubscriptionId = 0;
  let closing: Promise<void> | undefined;

  async function* subscribe(stream: string, options: SubscribeOptions, signal: AbortSignal): AsyncIterable<EventPage> {
    const subscription = ++lastSubscriptionId;
    const cancel = (): void => void client.send({ op: "cancel", subscription }).catch(() => {});
    signal.addEventListener("abort", cancel);
    try {
      while (!signal.aborted && !closing) {
        const page = await client.send<EventPage | undefined>({ op: "pull", subscription, stream, options });
        if (!page || signal.aborted) return;
        yield page;
      }
    } finally {
      signal.removeEventListener("abort", cancel);
      cancel();
    }
  }

  await client.send({ op: "open", options }).catch(async (error) => {
    await client.terminate();
    throw error;
  });
  return {
    info: proxyMethod("backend", "info"),
    streams: { ...(proxyMethods("streams") as Streams), subscribe },
    projections: proxyMethods("projections") as Projections,
    subscriptions: proxyMethods("subscriptions") as Subscriptions,
    cluster: proxyMethods("cluster") as Cluster,
    suspend: proxyMethod("backend", "suspend"),
    resume: proxyMethod("backend", "resume"),
    close() {
      closing ??= proxyMethod("backend", "close")<void>().finally(() => client.terminate());
      return closing;
    },
  };
}
