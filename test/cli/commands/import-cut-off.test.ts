import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ndjson } from "../../support/read-events.ts";
import { startServe } from "../../support/serve-command.ts";
import { expectRefusal, PROGRAM, parseJsonLines, workspace } from "../workspace.ts";

type Workspace = ReturnType<typeof workspace>;

const upTo = (count: number): number[] => Array.from({ length: count }, (_, n) => n);
const listMarkers = (cli: Workspace): string[] => cli.listFiles().filter((name) => name.includes("-import-"));

/** Runs the program with a limit of `bytes` on the size of any file, which it cannot distinguish from a full disk. */
function runWithFileSizeLimit(cli: Workspace, bytes: number, args: string[], input = "") {
  const env = { PATH: process.env.PATH, HOME: cli.home, TMPDIR: cli.tempFolder, ESTUI_DB: "store.db" };
  const command = ["-c", `ulimit -f ${bytes / 512}; exec "$@"`, "sh", process.execPath, PROGRAM, ...args];
  const { status, stdout, stderr } = spawnSync("sh", command, { cwd: cli.folder, env, input, encoding: "utf8" });
  return { status, stdout, stderr };
}

/** Events so large that a commit holds four of them. */
const LARGE_EVENTS = upTo(12).map((n) => ({ stream: "a", type: `T${n}`, data: "x".repeat(1024 * 1024) }));
const ONE_COMMIT_SIZE_LIMIT = 6 * 1024 * 1024;

async function readEventTypes(cli: Workspace): Promise<string[]> {
  return (await cli.json("read", "a")).map(({ type }) => type);
}

test("an import that fills the disk reports its progress, is resumed once, and can then be repeated", async () => {
  const cli = workspace();
  const files = [cli.write("one.ndjson", ndjson(LARGE_EVENTS.slice(0, 9))), "-"];
  const input = ndjson(LARGE_EVENTS.slice(9));
  const interrupted = runWithFileSizeLimit(cli, ONE_COMMIT_SIZE_LIMIT, ["import", ...files], input);
  expectRefusal(
    interrupted,
    6,
    /free space\. The import stopped with \d+ of 12 events written\. Run the same command again/,
  );
  const written = (await readEventTypes(cli)).length;
  expect([written > 0, interrupted.stderr]).toEqual([true, expect.stringContaining(`with ${written} of`)]);

  expect(await cli.pipe(input, "import", ...files)).toEqual({
    status: 0,
    stdout: `Imported ${12 - written} events, and skipped ${written} that the store already had.\n`,
    stderr: expect.stringMatching(/^note: .*interrupted.*\n$/),
  });
  expect(await readEventTypes(cli)).toEqual(LARGE_EVENTS.map(({ type }) => type));
  expect(listMarkers(cli)).toEqual([]);
  expect(await cli.pipe(input, "import", ...files)).toEqual({
    status: 0,
    stdout: "Imported 12 events.\n",
    stderr: "",
  });
});

test.for(["--no-resume", "a new store"])("after an interrupted import, %s writes every event", async (choice) => {
  const cli = workspace();
  const file = cli.write("large.ndjson", ndjson(LARGE_EVENTS));
  expect(runWithFileSizeLimit(cli, ONE_COMMIT_SIZE_LIMIT, ["import", file]).status).toBe(6);
  expect(listMarkers(cli)).toHaveLength(1);
  if (choice === "a new store") {
    for (const suffix of ["", "-wal", "-shm"]) rmSync(join(cli.folder, `store.db${suffix}`), { force: true });
  }
  const flags = choice === "--no-resume" ? [choice] : [];
  expect(await cli.json("import", file, ...flags)).toEqual([{ imported: 12, skipped: 0 }]);
  expect(listMarkers(cli)).toEqual([]);
});

/** These alternate between two streams, so that a server receives one append for each. */
const SMALL_EVENTS = upTo(60).map((n) => ({ stream: `s-${n % 2}`, type: `T${n}`, data: n }));

/** Starts an import into a server, through a proxy that holds back the append of one event until `release`. */
async function startPausedImport(lines: object[]) {
  const cli = workspace();
  const { port } = await startServe(cli);
  let heldBack: { client: Socket; chunk: Buffer } | undefined;
  const proxy = createServer({ noDelay: true }, (client) => {
    const server = connect({ port, host: "127.0.0.1", noDelay: true }).on("error", () => client.destroy());
    server
      .pipe(client)
      .on("error", () => {})
      .on("close", () => server.destroy());
    client.on("data", (chunk) => {
      if (heldBack || !chunk.includes("T45")) server.write(chunk);
      else heldBack = { client: client.pause(), chunk };
    });
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  const url = `esdb://127.0.0.1:${proxy.address().port}?tls=false`;
  const command = ["--url", url, "import", cli.write("events.ndjson", ndjson(lines))];
  const importing = cli.start(command);
  await expect.poll(() => heldBack).toBeDefined();
  const release = (): void => {
    heldBack.client.unshift(heldBack.chunk);
    heldBack.client.resume();
  };
  const readStoredData = async () => (await cli.json("export")).map(({ data }) => data);
  return { cli, port, command, importing, release, readStoredData };
}

test.for([
  ["SIGKILL", "without"],
  ["SIGKILL", "with"],
  ["SIGINT", "without"],
] as const)("an import into a server that is ended by %s is resumed, %s ids", async ([signal, ids]) => {
  const lines = SMALL_EVENTS.map((line) => (ids === "with" ? { ...line, id: randomUUID() } : line));
  const { cli, port, importing, readStoredData } = await startPausedImport(lines);
  importing.child.kill(signal);
  const { stderr } = await importing.done;
  expect(stderr).toMatch(signal === "SIGINT" ? /^note: The import stopped with at least 40 of 60 events/ : /^$/);
  expect(await readStoredData()).toEqual(upTo(45));

  // Resume through another of the server's addresses, and from a pipe instead of the file.
  const resumed = await cli.pipe(ndjson(lines), "--url", `esdb://127.0.0.1:${port}?tls=false`, "import", "-", "--json");
  expect(parseJsonLines(resumed.stdout)).toEqual([{ imported: 15, skipped: 45 }]);
  expect(await readStoredData()).toEqual(upTo(60));
  expect(readdirSync(cli.home, { recursive: true }).filter((name) => /imports./.test(name))).toEqual([]);
});

test("an import that is still running is not mistaken for an interrupted one", async () => {
  const { cli, command, importing, release, readStoredData } = await startPausedImport(SMALL_EVENTS);
  const second = cli.start(command);
  await expect.poll(() => second.output.stderr).toContain("Another process is importing the same input");
  release();
  expect(await second.done).toMatchObject({ status: 0, stdout: "Imported 60 events.\n" });
  expect((await importing.done).status).toBe(0);
  expect(await readStoredData()).toHaveLength(120);
});

test("an import that cannot create its marker warns and continues", async () => {
  const cli = workspace({ HOME: "not-a-folder" });
  writeFileSync(join(cli.folder, "not-a-folder"), "");
  const { port } = await startServe(cli);
  expect(
    await cli.pipe(ndjson(SMALL_EVENTS.slice(0, 2)), "--url", `esdb://127.0.0.1:${port}?tls=false`, "import", "-"),
  ).toEqual({
    status: 0,
    stdout: "Imported 2 events.\n",
    stderr: expect.stringMatching(/^warning: Cannot keep a marker/),
  });
});

test("a missing or full temporary folder is named in the error", async () => {
  const missing = workspace({ TMPDIR: "absent" });
  expectRefusal(await missing.pipe("{}", "import", "-"), 1, /temporary folder absent: no such file.*TMPDIR/);
  const full = workspace();
  expectRefusal(
    runWithFileSizeLimit(full, 1_024, ["import", "-"], ndjson(SMALL_EVENTS)),
    1,
    /temporary folder .*Free some space/,
  );
  expect([...missing.listFiles(), ...full.listFiles(), ...readdirSync(full.tempFolder)]).toEqual([]);
});
