import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, onTestFinished } from "vitest";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { healthOf } from "../../src/model/projections/projection-status.ts";
import { bytesOf, textOf } from "../../src/model/text/text.ts";

/** A concurrent test must pass the `onTestFinished` of its own context as `onFinished`, here and to `openStore`. */
export function temporaryFolder(onFinished = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), "estui-test-"));
  onFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Opens a real store in a temporary file, and closes it when the test ends. By default it runs projections. */
export async function openStore({ onFinished = onTestFinished, ...options } = {}) {
  const path = options.path ?? join(temporaryFolder(onFinished), "store.db");
  const backend = await openEmbedded({ access: "create", runEngine: true, threads: 1, ...options, path });
  onFinished(() => backend.close());
  return Object.assign(backend, { path });
}

export function event(type, data = {}, metadata = undefined) {
  return {
    type,
    isJson: true,
    data: bytesOf(JSON.stringify(data)),
    metadata: metadata && bytesOf(JSON.stringify(metadata)),
  };
}

/** Creates `count` events whose bodies are `{ n: from }`, `{ n: from + 1 }` and so on. */
export function numbered(type, count, from = 0) {
  return Array.from({ length: count }, (_, index) => event(type, { n: from + index }));
}

export async function readAll(backend, stream, options = {}) {
  const events = [];
  for (let page = { atEnd: false, events: [] }; !page.atEnd; ) {
    const last = page.events.at(-1);
    const record = last?.link ?? last?.event;
    const from = record ? { from: stream === "$all" ? record.position : record.revision, exclusive: true } : {};
    page = await backend.streams.read(stream, { count: 1000, ...options, ...from });
    events.push(...page.events);
  }
  return events;
}

/** Reads a whole stream with links resolved, and returns the parsed JSON bodies. */
export async function bodies(backend, stream) {
  return (await readAll(backend, stream, { resolveLinks: true })).map(
    (read) => read.event && JSON.parse(textOf(read.event.data)),
  );
}

export async function stateOf(backend, name, partition = undefined) {
  const state = await backend.projections.state(name, partition);
  return state && JSON.parse(state);
}

/** Waits until no projection is catching up, starting or stopping. */
export async function settle(backend) {
  const isBusy = (projection) => healthOf(projection) === "catching-up" || /Starting|Stopping/.test(projection.status);
  await nextTurn();
  const listBusy = async () => (await backend.projections.list()).filter(isBusy).map(({ name }) => name);
  await expect.poll(listBusy, { interval: 2, timeout: 50_000 }).toEqual([]);
}

/** Creates a projection, waits until all projections are idle, and returns its status. */
export async function project(backend, name, source, { config, ...options } = {}) {
  await backend.projections.create(name, source, { ...options, stopped: Boolean(config) });
  if (config) {
    await configure(backend, name, config);
    await backend.projections.start(name);
  }
  await settle(backend);
  return backend.projections.status(name);
}

export async function configure(backend, name, config) {
  await backend.projections.setConfig(name, { ...(await backend.projections.config(name)), ...config });
}
