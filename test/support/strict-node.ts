import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { OneAtATime } from "../../src/model/async/one-at-a-time.ts";
import { EstuiError } from "../../src/model/errors.ts";
import { emptyDefinition } from "../../src/model/projections/definition.ts";
import { isSystemProjection } from "../../src/model/projections/projection-status.ts";
import { startServer } from "../../src/server/start-server.ts";
import { faultProxy } from "./proxy.ts";
import { makeCertificates } from "./server.ts";
import { openStore } from "./store.ts";

/** The latency of a busy node, which is the load under test. Nothing waits for it to pass. */
const WRITE_MS = 150;

/**
 * A server that treats commands as a real node does, where `estui serve` is kinder. It writes in order, and slowly. It
 * answers a config change and a delete before they are written, and a restart of the subsystem before it is done. A
 * command that arrives while the one before it is being written is noted in `races`: on a node, it wedges the projection.
 * It refuses to load a source that declares `log`.
 */
export async function strictNode() {
  const store = await openStore();
  const writer = new OneAtATime();
  const pending = new Set();
  const node = {
    store,
    races: [],
    commands: [],
    /** Statistics to report in place of the real ones, by name. */
    reports: new Map(),
    /** As a node whose default ACL keeps the user from writing. */
    refusesAppends: false,
    /** The next command is taken, and its answer is lost. */
    losesAnswer: false,
  };
  const write = (work) => writer.run(() => sleep(WRITE_MS).then(work));
  const command =
    (verb, answersEarly = false) =>
    async (name, ...args) => {
      node.commands.push(`${verb} ${name}`);
      if (pending.has(name) || pending.has(undefined)) node.races.push(`${verb} ${name}`);
      pending.add(name);
      const written = write(() => store.projections[verb](name, ...args)).finally(() => pending.delete(name));
      const isLost = node.losesAnswer;
      node.losesAnswer = false;
      if (isLost) node.proxy.cut();
      if (!answersEarly) await written;
    };
  const sources = new Map();
  const loading = (verb) => (name, source, options) => {
    sources.set(name, source);
    return command(verb)(
      name,
      /function log\b/.test(source) ? "throw new Error('Cannot declare log')" : source,
      options,
    );
  };
  const reported = (status) => ({ ...status, ...node.reports.get(status.name) });
  const projections = {
    ...store.projections,
    ...Object.fromEntries(["start", "stop", "abort", "reset"].map((verb) => [verb, command(verb)])),
    ...Object.fromEntries(["setConfig", "delete", "restartSubsystem"].map((verb) => [verb, command(verb, true)])),
    create: loading("create"),
    update: loading("update"),
    source: async (name) => sources.get(name) ?? store.projections.source(name),
    definition: async (name) =>
      isSystemProjection(name) ? { ...emptyDefinition(), allStreams: true } : store.projections.definition(name),
    status: async (name) => reported(await store.projections.status(name)),
    async list() {
      if (pending.has(undefined)) throw new EstuiError("unavailable", "It is restarting.");
      return (await store.projections.list()).map(reported);
    },
  };
  const streams = Object.assign(Object.create(store.streams), {
    async append(...args) {
      if (node.refusesAppends) throw new EstuiError("access-denied", "Access is denied.");
      return write(() => store.streams.append(...args));
    },
  });
  const { ca, cert, key } = makeCertificates();
  const security = { cert: readFileSync(cert), key: readFileSync(key), passwords: { admin: "secret", ops: "secret" } };
  const server = await startServer({ host: "127.0.0.1", port: 0, security }, async () => ({
    ...store,
    streams,
    projections,
  }));
  onTestFinished(() => writer.run(() => server.close()));
  const proxy = await faultProxy(server.address.port);
  return Object.assign(node, {
    proxy,
    urlFor: (user) => `esdb://${user}:secret@127.0.0.1:${proxy.port}?tlsCAFile=${ca}`,
  });
}
