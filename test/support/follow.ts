import { onTestFinished } from "vitest";

/** Subscribes to a stream, and collects the revisions and outages that it delivers until the test ends. */
export function follow(backend, stream, options = {}) {
  const abortController = new AbortController();
  const follower = { revisions: [], outages: [], isLive: false, abort: () => abortController.abort() };
  follower.ended = (async () => {
    for await (const page of backend.streams.subscribe(stream, options, abortController.signal)) {
      follower.revisions.push(...page.events.map((read) => read.event.revision));
      if (page.outage) follower.outages.push(page.outage);
      follower.isLive ||= page.atEnd;
    }
  })();
  onTestFinished(follower.abort);
  return follower;
}

/** Returns the integers from 0 to `count - 1`. */
export const upTo = (count) => [...Array(count).keys()];
