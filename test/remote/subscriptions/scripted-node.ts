import { onTestFinished } from "vitest";
import { EstuiError } from "../../../src/model/errors.ts";
import { configBody } from "../../../src/model/subscriptions/config-event.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../../src/model/subscriptions/subscription-config.ts";
import { subscriptionNotFoundError } from "../../../src/model/subscriptions/subscription-errors.ts";
import { SUBSCRIPTION_CONFIG_STREAM } from "../../../src/model/subscriptions/subscription-id.ts";
import { startServer } from "../../../src/server/start-server.ts";
import { faultProxy, hideProduct } from "../../support/proxy.ts";
import { attach } from "../../support/remote.ts";
import { openStore } from "../../support/store.ts";

export function reportedStatus({ config = {}, ...fields } = {}) {
  return {
    stream: "orders",
    group: "g",
    status: "Live",
    lag: null,
    parked: 0,
    consumers: [],
    inFlight: 0,
    readBuffer: 0,
    retryBuffer: 0,
    liveBuffer: 0,
    sent: 0,
    sentPerSecond: 0,
    sentSinceMeasurement: 0,
    ...fields,
    config: { ...DEFAULT_SUBSCRIPTION_CONFIG, startFrom: "start", ...config },
  };
}

/**
 * Starts a server that passes for a real node. Its streams are real, but it reports the statuses in `groups`, and only
 * records the commands on them. A test replaces `before` to make calls fail, and adds other methods to `served`.
 */
export async function scriptedNode(...groups) {
  const store = await openStore({ runEngine: false });
  const node = {
    store,
    groups: groups.map(reportedStatus),
    commands: [],
    /** The name of the stream of each read. */
    reads: [],
    before: (_method, ..._args) => {},
    /** Writes the config event, in which a client looks up filters. */
    saveConfig: () =>
      store.streams.append(SUBSCRIPTION_CONFIG_STREAM, [
        { type: "$PersistentConfig", isJson: true, data: Buffer.from(configBody(node)) },
      ]),
    denyReads() {
      node.before = (method) => {
        if (method === "read") throw new EstuiError("access-denied", "Access is denied.");
      };
    },
  };
  function find(id) {
    const status = node.groups.find(({ stream, group }) => stream === id.stream && group === id.group);
    if (!status) throw subscriptionNotFoundError(id);
    return status;
  }
  const methods = {
    list: (stream) => node.groups.filter((status) => stream === undefined || status.stream === stream),
    status: find,
    create: (id) => node.commands.push(["create", id.group]),
    update: (id, config) => node.commands.push(["update", find(id).group, config.consumerStrategyName]),
    replayParked: (id, { before }) => node.commands.push(["replay", find(id).group, before]),
    discardParked: (id, { before }) => node.commands.push(["discard", find(id).group, before]),
  };
  const scripted = Object.entries(methods).map(([name, method]) => [
    name,
    async (...args) => {
      node.before(name, ...args);
      return method(...args);
    },
  ]);
  const streams = Object.assign(Object.create(store.streams), {
    async read(stream, options) {
      node.before("read", stream);
      node.reads.push(stream);
      return store.streams.read(stream, options);
    },
  });
  const backend = { ...store, streams, subscriptions: Object.fromEntries(scripted) };
  const server = await startServer({ host: "127.0.0.1", port: 0 }, async () => backend);
  onTestFinished(() => server.close());
  const proxy = await faultProxy(server.address.port);
  proxy.rewrite = hideProduct;
  const remote = attach(proxy.url);
  return Object.assign(node, { proxy, remote, subscriptions: remote.subscriptions, served: backend.subscriptions });
}
