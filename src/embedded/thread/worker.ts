import { type MessagePort, parentPort } from "node:worker_threads";
import { toPlainError } from "../../model/errors.ts";
import type { EventPage } from "../../model/streams/streams.ts";
import { type EmbeddedBackend, openEmbedded } from "../embedded-backend.ts";
import type { Answer, Question, Request } from "./messages.ts";

const port = parentPort as MessagePort;
const subscriptions = new Map<number, { pages: AsyncIterator<EventPage>; ending: AbortController }>();
/** Nothing else is asked until `open` has been answered. */
let backend: EmbeddedBackend;

async function answer(request: Request): Promise<unknown> {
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
        const ending = new AbortController();
        const pages = backend.streams.subscribe(request.stream, request.options, ending.signal);
        subscription = { pages: pages[Symbol.asyncIterator](), ending };
        subscriptions.set(request.subscription, subscription);
      }
      return (await subscription.pages.next()).value;
    }
    case "cancel":
      subscriptions.get(request.subscription)?.ending.abort();
      return subscriptions.delete(request.subscription);
  }
}

port.on("message", async ({ id, request }: Question) => {
  const reply: Answer = await answer(request).then(
    (value) => ({ id, value }),
    (error) => ({ id, error: toPlainError(error) }),
  );
  port.postMessage(reply);
});
