// The entry point of the store's thread. It opens the embedded backend and serves the main thread's requests.

import { type MessagePort, parentPort } from "node:worker_threads";
import { toPlainError } from "../../model/errors.ts";
import type { EventPage } from "../../model/streams/streams.ts";
import { type EmbeddedBackend, openEmbedded } from "../embedded-backend.ts";
import type { ThreadRequest, ThreadRequestMessage, ThreadResponseMessage } from "./messages.ts";

const port = parentPort as MessagePort;
const subscriptions = new Map<number, { pages: AsyncIterator<EventPage>; abortController: AbortController }>();
/** Set by the `open` request. The main thread sends no other request until that one has succeeded. */
let backend: EmbeddedBackend;

async function handleRequest(request: ThreadRequest): Promise<unknown> {
  switch (request.op) {
    case "open":
      backend = await openEmbedded(request.options);
      return undefined;
    case "call": {
      const part = request.part === "backend" ? backend : backend[request.part];
      return Reflect.apply(Reflect.get(part, request.method), part, request.args);
    }
    case "pull": {
      let subscription = subscriptions.get(request.subscription);
      if (!subscription) {
        const abortController = new AbortController();
        const pages = backend.streams.subscribe(request.stream, request.options, abortController.signal);
        subscription = { pages: pages[Symbol.asyncIterator](), abortController };
        subscriptions.set(request.subscription, subscription);
      }
      return (await subscription.pages.next()).value;
    }
    case "cancel":
      subscriptions.get(request.subscription)?.abortController.abort();
      return subscriptions.delete(request.subscription);
  }
}

port.on("message", async ({ id, request }: ThreadRequestMessage) => {
  const response: ThreadResponseMessage = await handleRequest(request).then(
    (value) => ({ id, value }),
    (error) => ({ id, error: toPlainError(error) }),
  );
  port.postMessage(response);
});
