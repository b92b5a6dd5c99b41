import { hasPosition, type RecordedEvent, recordOf } from "../../../model/streams/events.ts";
import { ALL } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { parseConfigBody } from "../../../model/subscriptions/config-event.ts";
import { SUBSCRIPTION_CONFIG_STREAM, subscriptionKey } from "../../../model/subscriptions/subscription-id.ts";
import { textOf } from "../../../model/text/text.ts";
import { eventPages } from "../../pages.ts";

interface ConfigSummary {
  position: number;
  /** The keys of the groups that the event lists. It is undefined if the event cannot be read. */
  keys?: Set<string>;
}

/** Yields the config events before `latest`, newest first. It reads `$all`, because their stream shows only two. */
async function* earlierConfigEvents(streams: Streams, latest: RecordedEvent): AsyncGenerator<RecordedEvent> {
  const options = { from: latest.position, exclusive: true, backwards: true, resolveLinks: false };
  for await (const page of eventPages(streams, ALL, options)) {
    yield* page.map(recordOf).filter(({ stream }) => stream === SUBSCRIPTION_CONFIG_STREAM);
  }
}

/**
 * Returns the position in `$all` at which the group with this key was created, or undefined if a scavenge
 * has removed the config events that would show that, or the server gives no position for them.
 */
export type CreationFinder = (key: string) => Promise<number | undefined>;

/** Creates a finder that reads the log at most once, and only as far back as its calls need. */
export function createCreationFinder(streams: Streams, latest: RecordedEvent): CreationFinder {
  const remaining = earlierConfigEvents(streams, latest);
  const configsByRevision = new Map<number, ConfigSummary>();

  async function configAt(revision: number): Promise<ConfigSummary | undefined> {
    while (!configsByRevision.has(revision)) {
      const { done, value: event } = await remaining.next();
      if (done) break;
      const groups = parseConfigBody(textOf(event.data))?.groups;
      configsByRevision.set(event.revision, {
        position: event.position,
        keys: groups && new Set(groups.map(subscriptionKey)),
      });
    }
    return configsByRevision.get(revision);
  }

  return async (key) => {
    let { position } = latest;
    for (let revision = latest.revision - 1; revision >= 0; revision--) {
      const earlier = await configAt(revision);
      if (!earlier?.keys) return undefined;
      if (!earlier.keys.has(key)) break;
      position = earlier.position;
    }
    return hasPosition({ position }) ? position : undefined;
  };
}
