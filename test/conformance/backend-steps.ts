import { onTestFinished, vi } from "vitest";
import { EstuiError } from "../../src/model/errors.ts";
import { addressOf, recordOf } from "../../src/model/streams/events.ts";
import { readAll, settle } from "../support/store.ts";
import { eventOf, givenRow, rowOf } from "./cases.ts";

const EXPECTED_REVISIONS = { no_stream: "no-stream", stream_exists: "exists" };
const METADATA_KEYS = { maxCount: "$maxCount", maxAge: "$maxAge", truncateBefore: "$tb" };
const CLIENT_KEYS = Object.fromEntries(Object.entries(METADATA_KEYS).map(([client, stored]) => [stored, client]));

const expectedOf = (expected) => EXPECTED_REVISIONS[expected] ?? expected;
const renameKeys = (object, names) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [names[key] ?? key, value]));
const asOptions = (key, argument) => (typeof argument === "string" ? { [key]: argument } : argument);
const withAddress = (event) => event && { ...event, address: addressOf(event) };
export const rowsOf = (events, options) =>
  events.map(({ event, link }) => rowOf({ event: withAddress(event), link: withAddress(link) }, options));

/** Converts an error to the form that the official client reports, since the cases were recorded with that client. */
function errorToResult(error, verb) {
  if (!(error instanceof EstuiError)) throw error;
  const actual = error.details.actualRevision;
  const resultsByCode = {
    "wrong-revision": {
      error: "wrong-expected-version",
      actual: actual < 0 && verb === "append" ? "no_stream" : actual,
    },
    "name-taken": { error: "unknown", grpc: 6 },
    "wrong-state": { error: "unknown", grpc: 9 },
    invalid: { error: "unknown" },
  };
  return resultsByCode[error.code] ?? { error: error.code };
}

/** Implements the steps of the recorded cases as calls on a `Backend`. */
export function backendPlayer(backend) {
  const { streams, projections } = backend;
  const { now } = Date;
  let sleptMs = 0;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + sleptMs);
  onTestFinished(() => clock.mockRestore());
  const deleteStep = (hard) => async (argument) => {
    const { stream, expected } = asOptions("stream", argument);
    await streams.delete(stream, { hard, expected: expectedOf(expected) });
  };
  const readValueStep = (kind) => async (argument) => {
    const { name, partition } = asOptions("name", argument);
    return JSON.parse((await projections[kind](name, partition)) ?? "{}");
  };
  const verbs = {
    async given(rows) {
      for (const { stream, event } of rows.map(givenRow)) await streams.append(stream, [event]);
    },
    async append({ stream, events, expected }) {
      const { revision } = await streams.append(stream, events.map(eventOf), expectedOf(expected));
      // The client reads "no stream" in a reply as revision 0.
      return { revision: Math.max(0, revision) };
    },
    setMetadata: ({ stream, metadata }) =>
      streams.setMetadata(stream, JSON.stringify(renameKeys(metadata, METADATA_KEYS))),
    async getMetadata(stream) {
      const metadata = await streams.metadata(stream);
      return metadata === undefined ? null : renameKeys(JSON.parse(metadata), CLIENT_KEYS);
    },
    delete: deleteStep(false),
    tombstone: deleteStep(true),
    create: ({ name, source, ...options }) => projections.create(name, source, options),
    update: ({ name, source, emit = false }) => projections.update(name, source, { emit }),
    start: (name) => projections.start(name),
    stop: (name) => projections.stop(name),
    abort: (name) => projections.abort(name),
    reset: (name) => projections.reset(name),
    remove(argument) {
      const { name, ...options } = asOptions("name", argument);
      return projections.delete(name, options);
    },
    restartSubsystem: () => projections.restartSubsystem(),
    // The player waits for background work before every step, so only the store's clock needs to advance.
    async sleep(milliseconds) {
      sleptMs += milliseconds;
    },
    async read(argument) {
      const { stream, from, backwards, count = 1000, resolve, ...options } = asOptions("stream", argument);
      const page = await streams.read(stream, {
        from: from === "start" ? 0 : from,
        backwards,
        count,
        resolveLinks: resolve,
      });
      return rowsOf(page.events, options);
    },
    async readAll({ backwards, count, ...options }) {
      const events = await readAll(backend, "$all", { backwards });
      return rowsOf(events.filter((read) => recordOf(read).stream[0] !== "$").slice(0, count), options);
    },
    async subscribe({ stream = "$all", from, resolve, streams: names, types, ...options }) {
      const rule = names ?? types;
      const filter = rule && { on: names ? "stream" : "type", [Array.isArray(rule) ? "prefixes" : "regex"]: rule };
      const events = [];
      for await (const page of streams.subscribe(
        stream,
        { after: from, resolveLinks: resolve, filter },
        new AbortController().signal,
      )) {
        events.push(...page.events);
        if (page.atEnd) break;
      }
      return rowsOf(events, options);
    },
    async status(argument) {
      const { name, fields = [], reasonHas } = asOptions("name", argument);
      const status = await projections.status(name);
      const selectedFields = Object.fromEntries(["status", ...fields].map((field) => [field, status[field]]));
      return reasonHas === undefined
        ? selectedFields
        : { ...selectedFields, reasonMatches: status.stateReason.includes(reasonHas) };
    },
    list: async () =>
      (await projections.list())
        .filter(({ mode }) => mode === "Continuous")
        .map(({ name, status }) => `${name}: ${status}`)
        .sort(),
    state: readValueStep("state"),
    result: readValueStep("result"),
  };
  return { verbs, errorToResult, settle: () => settle(backend) };
}
