import { onTestFinished } from "vitest";

/** Collects what a subscription gives, until the test ends. */
export function follow(backend, stream, options = {}) {
  const ending = new AbortController();
  const follower = { revisions: [], outages: [], isLive: false, abort: () => ending.abort() };
  follower.ended = (async () => {
    for await (const page of backend.streams.subscribe(stream, options, ending.signal)) {
      follower.revisions.push(...page.events.map((read) => read.event.revision));
      if (page.outage) follower.outages.push(page.outage);
      follower.isLive ||= page.atEnd;
    }
  })();
  onTestFinished(follower.abort);
  return follower;
}

export const upTo = (count) => [...Array(count).keys()];
