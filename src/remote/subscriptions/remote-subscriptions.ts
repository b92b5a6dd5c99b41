import { randomUUID } from "node:crypto";
import { EstuiError } from "../../model/errors.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { checkConsumerOptions } from "../../model/subscriptions/argument-checks.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../model/subscriptions/subscription-config.ts";
import { tooManyConsumersError } from "../../model/subscriptions/subscription-errors.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import type { Subscriptions } from "../../model/subscriptions/subscriptions.ts";
import { RemoteConsumer } from "./remote-consumer.ts";
import { StatusReader } from "./status-reader.ts";
import type { SubscriptionApi } from "./subscription-api.ts";
import { SubscriptionCommands } from "./subscription-commands.ts";

function rejectPull(): Promise<never> {
  return Promise.reject(
    new EstuiError("unsupported", "On a server, join the group with connect to take its messages."),
  );
}

export function createRemoteSubscriptions(
  api: SubscriptionApi,
  streams: Pick<Streams, "read">,
): { subscriptions: Subscriptions; disconnectAll(): Promise<void> } {
  const statuses = new StatusReader(api, streams);
  const commands = new SubscriptionCommands(api, streams);
  const consumers = new Map<string, RemoteConsumer>();
  const changing = (id: SubscriptionId, command: Promise<void>): Promise<void> =>
    command.finally(() => statuses.clearCaches(id));

  const subscriptions: Subscriptions = {
    list: (stream) => statuses.list(stream),
    status: (id) => statuses.status(id),
    create: (id, config, filter) =>
      changing(id, commands.create({ ...id, config: { ...DEFAULT_SUBSCRIPTION_CONFIG, ...config }, filter })),
    update: (id, config) => changing(id, commands.update({ stream: id.stream, group: id.group, config })),
    delete: (id) => changing(id, commands.delete(id)),
    replayParked: (id, selection) => changing(id, commands.takeParked("replayParked", id, selection)),
    discardParked: (id, selection) => changing(id, commands.takeParked("truncateParked", id, selection)),
    restartSubsystem: () => commands.restartSubsystem(),
    pull: rejectPull,
    replyToGroup: rejectPull,
    async connect(id, options) {
      checkConsumerOptions(options);
      const { config, consumers: connected } = await commands.requireGroup(id);
      if (config.maxSubscriberCount > 0 && connected.length >= config.maxSubscriberCount)
        throw tooManyConsumersError(id);
      const consumerId = randomUUID();
      consumers.set(consumerId, await RemoteConsumer.connect(api, id, options));
      return consumerId;
    },
    async receive(consumerId) {
      try {
        return (await consumers.get(consumerId)?.receive()) ?? [];
      } catch (error) {
        consumers.delete(consumerId);
        throw error;
      }
    },
    reply: async (consumerId, reply) => consumers.get(consumerId)?.reply(reply),
    async disconnect(consumerId) {
      await consumers.get(consumerId)?.disconnect();
      consumers.delete(consumerId);
    },
  };
  return {
    subscriptions,
    async disconnectAll() {
      await Promise.all([...consumers.keys()].map(subscriptions.disconnect));
    },
  };
}
