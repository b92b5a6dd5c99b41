// Loads and replays the cases in fixtures/conformance, whose expected results were recorded from a real server.

import { createHash, randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { parse } from "yaml";

const FOLDER = "fixtures/conformance";

const GROUPS_FILE = "groups.yaml";

const casesIn = (file) =>
  parse(readFileSync(`${FOLDER}/${file}`, "utf8")).map(({ case: title, steps }) => ({ file, title, steps }));

/** The cases about streams and projections. */
export const recordedCases = readdirSync(FOLDER)
  .filter((file) => file.endsWith(".yaml") && file !== GROUPS_FILE)
  .flatMap(casesIn);

/** The cases about persistent subscriptions. */
export const groupCases = casesIn(GROUPS_FILE);

export const needsHttp = ({ steps }) => steps.some((step) => "get" in step || "send" in step);

/** Derives an event id from its label, in the same way as when the cases were recorded. */
export function idOf(label) {
  if (label === undefined) return randomUUID();
  const hex = createHash("md5").update(String(label)).digest("hex");
  return [hex.slice(0, 8), hex.slice(8, 12), hex.slice(12, 16), hex.slice(16, 20), hex.slice(20)].join("-");
}

export function eventOf({ id, type, data = {}, text, binary, metadata, metadataText }) {
  return {
    id: idOf(id),
    type,
    isJson: binary === undefined,
    data: Buffer.from(binary ?? text ?? JSON.stringify(data)),
    metadata: Buffer.from(metadataText ?? JSON.stringify(metadata) ?? ""),
  };
}

export function givenRow(row) {
  if (!Array.isArray(row)) return { stream: row.stream, event: eventOf(row) };
  const [stream, type, data, metadata] = row;
  return { stream, event: eventOf({ type, data, metadata }) };
}

export function parsedOrText(bytes) {
  const text = Buffer.from(bytes).toString();
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Returns the values at paths such as `stats.totalItems`, with null for those that are absent. */
export function pickPaths(value, paths) {
  return Object.fromEntries(
    paths.map((path) => [path, path.split(".").reduce((inner, key) => inner?.[key], value) ?? null]),
  );
}

function recordedMetadata(event, keep, omit) {
  const metadata = event && parsedOrText(event.metadata);
  if (typeof metadata !== "object") return metadata || undefined;
  const members = Object.entries(metadata).filter(([key]) =>
    key[0] === "$" ? keep.includes(key) : !omit.includes(key),
  );
  return members.length > 0 ? Object.fromEntries(members) : undefined;
}

/** Converts an event to the form used in the recordings. `event` and `link` need an `address` and byte bodies. */
export function rowOf({ event, link }, { keep = [], omit = [], bodies = true }) {
  return {
    link: link?.address,
    at: event?.address ?? null,
    type: event?.type,
    data: event && bodies ? parsedOrText(event.data) : undefined,
    json: event && !event.isJson ? false : undefined,
    metadata: recordedMetadata(event, keep, omit),
    linkMetadata: recordedMetadata(link, keep, omit),
  };
}

/**
 * Runs the steps of a case. Each step runs once, after the projections have become idle. It is told the expected result
 * so that it can wait for background work.
 */
export async function play(steps, { verbs, errorToResult, settle }) {
  for (const [index, step] of steps.entries()) {
    const [[verb, argument]] = Object.entries(step);
    await settle();
    const expected = "instead" in step ? step.instead : step.expect;
    const result = await verbs[verb](argument, expected).catch((error) => errorToResult(error, verb));
    const resultAsJson = result === undefined ? undefined : JSON.parse(JSON.stringify(result));
    expect(resultAsJson, `step ${index + 1} (${verb})`).toEqual(expected);
  }
}
