import { statSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { formatCommandLine } from "../../src/embedded/cluster/engine-process.ts";
import { readOnly } from "../../src/model/read-only.ts";
import { startEngine } from "../support/engine-process.ts";
import { openStore } from "../support/store.ts";

test("a store is one node, with its size and the process that runs its engine", async () => {
  const { cluster, path } = await openStore();
  const bytes = statSync(path).size + statSync(`${path}-wal`).size;
  expect(await cluster.nodes()).toMatchObject([
    {
      address: path,
      role: "embedded",
      isAlive: true,
      store: { bytes, engine: { isThisProcess: true, pid: process.pid } },
    },
  ]);
  expect((await cluster.stats()).memoryBytes).toBeGreaterThan(0);
  await expect(cluster.stats("db1:2113")).rejects.toMatchObject({ code: "not-found" });
  const [inMemory] = await (await openStore({ path: ":memory:" })).cluster.nodes();
  expect(inMemory.store.bytes).toBeGreaterThan(0);
});

test("another process is named while it runs the engine, and not once it has died", async () => {
  const { cluster, path } = await openStore({ runEngine: false });
  const findEngine = async () => (await cluster.nodes())[0].store.engine;
  expect(await findEngine()).toBeNull();
  const { pid, kill } = startEngine(path);
  const command = process.platform === "linux" ? `node bin/estui.js tail quiet --db ${path}` : null;
  await expect.poll(findEngine).toEqual({ isThisProcess: false, pid, command, runsProjections: true });
  expect(await cluster.stats()).toMatchObject({ memoryBytes: null, cpuPercent: null });

  // This is what a process in a container leaves, whose id means something else on this host.
  new Sqlite(path, { timeout: 20_000 }).exec("UPDATE engine_process SET host = 'elsewhere'").close();
  expect(await findEngine()).toMatchObject({ pid, command: null });
  await kill();
  expect(await findEngine()).toBeNull();
});

test("a command line is shown without passwords", () => {
  const words = [
    "/usr/bin/node",
    "/srv/app.js",
    "esdb://admin:hunter2@db:2113",
    "--password=hunter2",
    "--token",
    "abc",
  ];
  expect(formatCommandLine(words)).toBe("node app.js esdb://admin:***@db:2113 --password=*** --token ***");
});

test("resign and scavenge fail with the reasons that the store gives for lacking them", async () => {
  const store = await openStore({ runEngine: false });
  const { unavailable } = await store.info();
  await expect(store.cluster.resign()).rejects.toMatchObject({ code: "unsupported", message: unavailable.resign });
  await expect(store.cluster.scavenges()).rejects.toMatchObject({ code: "unsupported", message: unavailable.scavenge });
  const { cluster } = readOnly(store);
  for (const write of [cluster.resign, cluster.startScavenge, cluster.stopScavenge])
    await expect(write()).rejects.toMatchObject({ code: "read-only" });
});
