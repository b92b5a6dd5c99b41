import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { LIMITS } from "../../../src/model/limits.ts";
import { serveStore } from "../../support/server.ts";
import { event, project, temporaryFolder } from "../../support/store.ts";

const curl = (...args) => promisify(execFile)("curl", ["-sf", "--noproxy", "*", "--path-as-is", ...args]);

test.for(["a b/c#ü%+", ".."])("curl creates the projection %s from a file, and reads it back", async (name) => {
  const { store, base } = await serveStore();
  const source = `fromAll().when({ A: (n) => n + 1 && 'a=b&c%20é' })\r\n//${"x".repeat(2_000_000)}`;
  const file = join(temporaryFolder(), "p.js");
  writeFileSync(file, `\ufeff${source}`);
  await curl("--data-binary", `@${file}`, `${base}/projections/continuous?name=${encodeURIComponent(name)}`);
  expect(await store.projections.source(name)).toBe(source);
  expect(JSON.parse((await curl(`${base}/projection/${encodeURIComponent(name)}`)).stdout).name).toBe(name);
});

test.for(
  [
    ["POST", "/projections/continuous", "fromAll()", 400, "cannot be named"],
    ["POST", "/projections/continuous?name=p", Buffer.from([0xff]), 400, "UTF-8"],
    ["POST", "/projections/continuous?name=p&engineversion=3", "fromAll()", 400, "must be 1 or 2"],
    ["POST", "/projections/continuous?name=p", Buffer.alloc(LIMITS.sourceBytes + 1), 413, "16 MiB"],
    ["GET", "/projection/100%", undefined, 400, "%25"],
    ["GET", "/projection/$streams/command/reset", undefined, 405, ""],
    ["POST", "/projections/read-events", "[]", 400, "must have allStreams"],
    ["POST", "/projections/read-events", '{"query":{"streams":"s"}}', 400, "list of names"],
    [
      "POST",
      "/projections/read-events",
      '{"query":{"streams":["s"]},"position":{"$s":{"s":"x"}}}',
      400,
      "position must be",
    ],
  ].map(([method, path, body, status, text]) => ({ method, path, body, status, text })),
)("$method $path gets $status", async ({ method, path, body, status, text }) => {
  const { store, base } = await serveStore();
  const reply = await fetch(base + path, { method, body });
  expect([reply.status, await reply.text()]).toEqual([status, expect.stringContaining(text)]);
  expect(await store.projections.list()).toHaveLength(5);
});

test("the position header and read-events preserve unusual stream names and long numbers", async () => {
  const { store, base } = await serveStore();
  await store.streams.append("é\n-1", [{ ...event("A"), data: Buffer.from('{"id":123456789012345678}') }]);
  await project(store, "p", "fromStream('é\\n-1')");
  expect(JSON.parse((await fetch(`${base}/projection/p/state`)).headers.get("es-position"))).toEqual({
    $s: { "é\n-1": 0 },
  });
  const reply = await fetch(`${base}/projections/read-events`, {
    method: "POST",
    body: JSON.stringify({ Query: { Categories: ["é\n"] } }),
  });
  expect(await reply.text()).toContain('"data":{"id":123456789012345678}');
});
