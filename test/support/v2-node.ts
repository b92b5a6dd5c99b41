import { readFileSync } from "node:fs";
import { onTestFinished } from "vitest";
import { EstuiError } from "../../src/model/errors.ts";
import { recordOf } from "../../src/model/streams/events.ts";
import { startServer } from "../../src/server/start-server.ts";
import { definitionJson } from "../../src/wire/http-projections.ts";
import { makeCertificates } from "./server.ts";
import { event, openStore, project } from "./store.ts";

/** What KurrentDB 26.2 reports for a V2 projection that has not run since it was loaded. */
const NO_STATISTICS = {
  version: -1,
  epoch: -1,
  position: "",
  lastCheckpoint: null,
  checkpointStatus: null,
  progress: 0,
  eventsProcessedAfterRestart: 0,
  stateReason: "",
  engineIgnored: undefined,
};

/**
 * Serves one projection, "p", as a KurrentDB 26.2 node was seen to serve one on engine V2. It runs nothing: a test says
 * how many events the projection has read, which states it holds, and when it writes a checkpoint.
 */
export async function v2Node(source) {
  const store = await openStore();
  // The store's own projection has another name, so that its streams are not those of "p".
  await project(store, "model", source, { engine: "v2", stopped: true });
  const node = { store, status: "Running", handled: 0, states: {}, commands: [], reads: [] };
  const sourceDefinition = definitionJson(await store.projections.definition("model"));
  const record = (members = {}) =>
    store.streams.append("$projections-p", [
      event("$ProjectionUpdated", { query: source, sourceDefinition, engineVersion: 2, ...members }),
    ]);
  await record();

  async function status(name) {
    if (name !== "p") return store.projections.status(name);
    const running =
      node.handled === undefined ? {} : { version: 0, epoch: 0, eventsProcessedAfterRestart: node.handled };
    return { ...(await store.projections.status("model")), ...NO_STATISTICS, ...running, name, status: node.status };
  }
  const fromModel = (method) => (name) => store.projections[method](name === "p" ? "model" : name);
  const logCommand = (verb) => async () => void node.commands.push(verb);
  const projections = {
    ...store.projections,
    ...Object.fromEntries(["source", "definition", "config"].map((method) => [method, fromModel(method)])),
    ...Object.fromEntries(["reset", "abort", "update", "delete", "setConfig"].map((verb) => [verb, logCommand(verb)])),
    status,
    list: async () => [...(await store.projections.list()).filter(({ name }) => name !== "model"), await status("p")],
    state: async (_name, partition = "") => JSON.stringify(node.states[partition]),
  };

  /** Serves the store. As on a node, only admins may read `$all` and the streams of projections. */
  async function serve(isAdmin) {
    const streams = Object.assign(Object.create(store.streams), {
      async read(stream, options) {
        node.reads.push(stream);
        if (!isAdmin && /^\$(all$|projections-)/.test(stream)) throw new EstuiError("access-denied", "Access denied.");
        return store.streams.read(stream, options);
      },
    });
    const { ca, cert, key } = makeCertificates();
    const security = {
      cert: readFileSync(cert),
      key: readFileSync(key),
      passwords: { admin: "secret", ops: "secret" },
    };
    const server = await startServer({ host: "127.0.0.1", port: 0, security }, async () => ({
      ...store,
      streams,
      projections,
    }));
    onTestFinished(() => server.close());
    return `esdb://${isAdmin ? "admin" : "ops"}:secret@127.0.0.1:${server.address.port}?tlsCAFile=${ca}`;
  }

  return Object.assign(node, {
    record,
    urlFor: (user) => serve(user === "admin"),
    /** Writes a checkpoint at the end of the log, followed by one emit to each of `emitted`, and the states. */
    async checkpoint(states, emitted = []) {
      const [last] = (await store.streams.read("$all", { backwards: true, count: 1 })).events;
      const { position } = recordOf(last);
      await store.streams.append("$projections-p-checkpoint", [
        event("$ProjectionCheckpoint.V2", { commitPosition: position, preparePosition: position }),
      ]);
      for (const stream of emitted) await store.streams.append(stream, [event("Emitted")]);
      for (const [key, state] of Object.entries(states))
        await store.streams.append(`$projections-p-${key}-state`, [event("$ProjectionState.V2", state)]);
      Object.assign(node.states, states);
    },
  });
}
