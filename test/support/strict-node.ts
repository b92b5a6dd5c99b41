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

/** The simulated write latency of a busy node. No test waits for this time to pass. */
const WRITE_LATENCY_MS = 150;

/**
 * Starts a server that handles commands as a real node does, which is stricter than `estui serve`. It writes slowly and
 * in order. It responds to a config change or a delete before it is written, and to a restart of the subsystem before
 * it is done. A command that arrives while the previous one is being written is recorded in `races`, because on a real
 * node it leaves the projection stuck. A source that declares `log` fails to load.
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
    /** Simulates a node whose default ACL does not let the user write. */
    refusesAppends: false,
    /** If true, the next command is executed but its response is lost. */
    losesAnswer: false,
  };
  const write = (work) => writer.run(() => sleep(WRITE_LATENCY_MS).then(work));
  const command =
    (verb, respondsEarly = false) =>
    async (name, ...args) => {
      node.commands.push(`${verb} ${name}`);
      if (pending.has(name) || pending.has(undefined)) node.races.push(`${verb} ${name}`);
      pending.add(name);
      const written = write(() => store.projections[verb](name, ...args)).finally(() => pending.delete(name));
      const isLost = node.losesAnswer;
      node.losesAnswer = false;
      if (isLost) node.proxy.cut();
      if (!respondsEarly) await written;
    };
  const sources = new Map();
  const commandWithSource = (verb) => (name, source, options) => {
    sources.set(name, source);
    return command(verb)(
      name,
      /function log\b/.test(source) ? "throw new Error('Cannot declare log')" : source,
      options,
    );
  };
  const withReportOverrides = (status) => ({ ...status, ...node.reports.get(status.name) });
  const projections = {
    ...store.projections,
    ...Object.fromEntries(["start", "stop", "abort", "reset"].map((verb) => [verb, command(verb)])),
    ...Object.fromEntries(["setConfig", "delete", "restartSubsystem"].map((verb) => [verb, command(verb, true)])),
    create: commandWithSource("create"),
    update: commandWithSource("update"),
    source: async (name) => sources.get(name) ?? store.projections.source(name),
    definition: async (name) =>
      isSystemProjection(name) ? { ...emptyDefinition(), allStreams: true } : store.projections.definition(name),
    status: async (name) => withReportOverrides(await store.projections.status(name)),
    async list() {
      if (pending.has(undefined)) throw new EstuiError("unavailable", "It is restarting.");
      return (await store.projections.list()).map(withReportOverrides);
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
