import { hasCode } from "../../model/errors.ts";
import { recordOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import type { SubscriptionFilter } from "../../model/streams/subscription-filter.ts";
import { parseConfigBody, type SubscriptionDefinition } from "../../model/subscriptions/config-event.ts";
import { SUBSCRIPTION_CONFIG_STREAM, type SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { textOf } from "../../model/text/text.ts";

/** The filters of groups on `$all`, which a server shows only in its config stream. */
export class GroupFilters {
  private revision?: number;
  private groups: SubscriptionDefinition[] = [];

  constructor(private readonly streams: Pick<Streams, "read">) {}

  /** Costs one empty read while the config is unchanged. */
  async refresh(): Promise<void> {
    try {
      if (this.revision !== undefined) {
        const newer = await this.streams.read(SUBSCRIPTION_CONFIG_STREAM, { from: this.revision + 1, count: 0 });
        if (newer.atEnd) return;
      }
      const [last] = (await this.streams.read(SUBSCRIPTION_CONFIG_STREAM, { backwards: true, count: 1 })).events;
      this.revision = last && recordOf(last).revision;
      this.groups = (last && parseConfigBody(textOf(recordOf(last).data))?.groups) ?? [];
    } catch (error) {
      if (!hasCode(error, "access-denied", "stream-not-found", "stream-deleted")) throw error;
      this.revision = undefined;
      this.groups = [];
    }
  }

  /** Returns undefined if the group has no filter, and null if that is not known. */
  filterOf({ stream, group }: SubscriptionId): SubscriptionFilter | null | undefined {
    const definition = this.groups.find((candidate) => candidate.stream === stream && candidate.group === group);
    return definition ? definition.filter : null;
  }
}
