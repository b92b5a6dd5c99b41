import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ndjson } from "../../support/read-events.ts";
import { startServe } from "../../support/serve-command.ts";
import { expectRefusal, jsonLines, PROGRAM, workspace } from "../workspace.ts";

type Workspace = ReturnType<typeof workspace>;

const upTo = (count: number): number[] => Array.from({ length: count }, (_, n) => n);
const markersIn = (here: Workspace): string[] => here.files().filter((name) => name.includes("-import-"));

/** Runs the program where no file may grow beyond `bytes`, which it cannot tell from a full disk. */
function runWithRoomFor(here: Workspace, bytes: number, args: string[], input = "") {
  const env = { PATH: process.env.PATH, HOME: here.home, TMPDIR: here.temporary, ESTUI_DB: "store.db" };
  const command = ["-c", `ulimit -f ${bytes / 512}; exec "$@"`, "sh", process.execPath, PROGRAM, ...args];
  const { status, stdout, stderr } = spawnSync("sh", command, { cwd: here.folder, env, input, encoding: "utf8" });
  return { status, stdout, stderr };
}

/** Events so large that a commit holds four of them. */
const LARGE = upTo(12).map((n) => ({ stream: "a", type: `T${n}`, data: "x".repeat(1024 * 1024) }));
const ROOM_FOR_ONE_COMMIT = 6 * 1024 * 1024;

async function typesIn(here: Workspace): Promise<string[]> {
  return (await here.json("read", "a")).map(({ type }) => type);
}

test("an import that fills the disk says what it wrote, is completed once, and can then be repeated", async () => {
  const here = workspace();
  const files = [here.write("one.ndjson", ndjson(LARGE.slice(0, 9))), "-"];
  const input = ndjson(LARGE.slice(9));
  const cut = runWithRoomFor(here, ROOM_FOR_ONE_COMMIT, ["import", ...files], input);
  expectRefusal(cut, 6, /free space\. The import stopped with \d+ of 12 events written\. Run the same command again/);
  const written = (await typesIn(here)).length;
  expect([written > 0, cut.stderr]).toEqual([true, expect.stringContaining(`with ${written} of`)]);

  expect(await here.pipe(input, "import", ...files)).toEqual({
    status: 0,
    stdout: `Imported ${12 - written} events, and passed over ${written} that the store already had.\n`,
    stderr: expect.stringMatching(/^note: .*cut off.*\n$/),
  });
  expect(await typesIn(here)).toEqual(LARGE.map(({ type }) => type));
  expect(markersIn(here)).toEqual([]);
  expect(await here.pipe(input, "import", ...files)).toEqual({
    status: 0,
    stdout: "Imported 12 events.\n",
    stderr: "",
  });
});

test.for(["--no-resume", "a new store"])("after a cut, %s has every event written", async (choice) => {
  const here = workspace();
  const file = here.write("large.ndjson", ndjson(LARGE));
  expect(runWithRoomFor(here, ROOM_FOR_ONE_COMMIT, ["import", file]).status).toBe(6);
  expect(markersIn(here)).toHaveLength(1);
  if (choice === "a new store") {
    for (const suffix of ["", "-wal", "-shm"]) rmSync(join(here.folder, `store.db${suffix}`), { force: true });
  }
  const flags = choice === "--no-resume" ? [choice] : [];
  expect(await here.json("import", file, ...flags)).toEqual([{ imported: 12, skipped: 0 }]);
  expect(markersIn(here)).toEqual([]);
});

/** A server takes an append for each of these. */
const SMALL = upTo(60).map((n) => ({ stream: `s-${n % 2}`, type: `T${n}`, data: n }));

/** Starts an import into a server, through a proxy that holds back the append of one event until `release`. */
async function pausedImport(lines: object[]) {
  const here = workspace();
  const { port } = await startServe(here);
  let held: { client: Socket; chunk: Buffer } | undefined;
  const proxy = createServer({ noDelay: true }, (client) => {
    const server = connect({ port, host: "127.0.0.1", noDelay: true }).on("error", () => client.destroy());
    server
      .pipe(client)
      .on("error", () => {})
      .on("close", () => server.destroy());
    client.on("data", (chunk) => {
      if (held || !chunk.includes("T45")) server.write(chunk);
      else held = { client: client.pause(), chunk };
    });
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  const url = `esdb://127.0.0.1:${proxy.address().port}?tls=false`;
  const command = ["--url", url, "import", here.write("events.ndjson", ndjson(lines))];
  const importing = here.start(command);
  await expect.poll(() => held).toBeDefined();
  const release = (): void => {
    held.client.unshift(held.chunk);
    held.client.resume();
  };
  const stored = async () => (await here.json("export")).map(({ data }) => data);
  return { here, port, command, importing, release, stored };
}

test.for([
  ["SIGKILL", "without"],
  ["SIGKILL", "with"],
  ["SIGINT", "without"],
] as const)("an import into a server, ended by %s, is completed %s ids", async ([signal, ids]) => {
  const lines = SMALL.map((line) => (ids === "with" ? { ...line, id: randomUUID() } : line));
  const { here, port, importing, stored } = await pausedImport(lines);
  importing.child.kill(signal);
  const { stderr } = await importing.done;
  expect(stderr).toMatch(signal === "SIGINT" ? /^note: The import stopped with at least 40 of 60 events/ : /^$/);
  expect(await stored()).toEqual(upTo(45));

  // Through another of the server's addresses, and from a pipe.
  const again = await here.pipe(ndjson(lines), "--url", `esdb://127.0.0.1:${port}?tls=false`, "import", "-", "--json");
  expect(jsonLines(again.stdout)).toEqual([{ imported: 15, skipped: 45 }]);
  expect(await stored()).toEqual(upTo(60));
  expect(readdirSync(here.home, { recursive: true }).filter((name) => /imports./.test(name))).toEqual([]);
});

test("an import that is still running is not taken for one that was cut off", async () => {
  const { here, command, importing, release, stored } = await pausedImport(SMALL);
  const second = here.start(command);
  await expect.poll(() => second.output.stderr).toContain("Another process is importing the same input");
  release();
  expect(await second.done).toMatchObject({ status: 0, stdout: "Imported 60 events.\n" });
  expect((await importing.done).status).toBe(0);
  expect(await stored()).toHaveLength(120);
});

test("with nowhere to keep its marker, an import goes ahead and warns", async () => {
  const here = workspace({ HOME: "not-a-folder" });
  writeFileSync(join(here.folder, "not-a-folder"), "");
  const { port } = await startServe(here);
  expect(
    await here.pipe(ndjson(SMALL.slice(0, 2)), "--url", `esdb://127.0.0.1:${port}?tls=false`, "import", "-"),
  ).toEqual({
    status: 0,
    stdout: "Imported 2 events.\n",
    stderr: expect.stringMatching(/^warning: Cannot keep a marker/),
  });
});

test("a temporary folder that is missing or full is named", async () => {
  const missing = workspace({ TMPDIR: "absent" });
  expectRefusal(await missing.pipe("{}", "import", "-"), 1, /temporary folder absent: no such file.*TMPDIR/);
  const full = workspace();
  expectRefusal(runWithRoomFor(full, 1_024, ["import", "-"], ndjson(SMALL)), 1, /temporary folder .*Free some space/);
  expect([...missing.files(), ...full.files(), ...readdirSync(full.temporary)]).toEqual([]);
});
