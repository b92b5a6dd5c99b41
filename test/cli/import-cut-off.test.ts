import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ndjson } from "../support/read-events.ts";
import { attach } from "../support/remote.ts";
import { startServe } from "../support/serve-command.ts";
import { expectRefusal, jsonLines, PROGRAM, workspace } from "./workspace.ts";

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

/** A server takes an append for each of these, so their import lasts long enough to be cut off. */
const SMALL = upTo(400).map((n) => ({ stream: `s-${n % 2}`, type: "T", data: n }));

/** Starts an import into a server, and stops its process once the first events are there. */
async function pausedImport(lines: object[]) {
  const here = workspace();
  const { port } = await startServe(here);
  const url = `esdb://127.0.0.1:${port}?tls=false`;
  const { streams } = attach(url);
  const pages = streams.subscribe("s-1", {}, AbortSignal.timeout(50_000));
  const command = ["--url", url, "import", here.write("events.ndjson", ndjson(lines))];
  const importing = here.start(command);
  for await (const { events } of pages) if (events.length > 0) break;
  importing.child.kill("SIGSTOP");
  const stored = async () => (await here.json("export")).map(({ data }) => data);
  return { here, port, command, importing, stored };
}

test.for([
  ["SIGKILL", "without"],
  ["SIGKILL", "with"],
  ["SIGINT", "without"],
] as const)("an import into a server, ended by %s, is completed %s ids", async ([signal, ids]) => {
  const lines = SMALL.map((line) => (ids === "with" ? { ...line, id: randomUUID() } : line));
  const { here, port, importing, stored } = await pausedImport(lines);
  importing.child.kill(signal);
  importing.child.kill("SIGCONT");
  const { stderr } = await importing.done;
  expect(stderr).toMatch(signal === "SIGINT" ? /^note: The import stopped with at least \d+ of 400 events/ : /^$/);
  expect((await stored()).length).toBeLessThan(400);

  // Through another of the server's addresses, and from a pipe.
  const again = await here.pipe(ndjson(lines), "--url", `esdb://localhost:${port}?tls=false`, "import", "-", "--json");
  expect(jsonLines(again.stdout)[0].skipped).toBeGreaterThan(0);
  expect(await stored()).toEqual(upTo(400));
  expect(readdirSync(here.home, { recursive: true }).filter((name) => /imports./.test(name))).toEqual([]);
});

test("an import that is still running is not taken for one that was cut off", async () => {
  const { here, command, importing, stored } = await pausedImport(SMALL);
  const second = await here.run(...command).finally(() => importing.child.kill("SIGCONT"));
  expect(second).toMatchObject({
    stdout: "Imported 400 events.\n",
    stderr: expect.stringContaining("Another process"),
  });
  expect((await importing.done).status).toBe(0);
  expect(await stored()).toHaveLength(800);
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
