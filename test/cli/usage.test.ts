import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test, vi } from "vitest";
import { flagsOf } from "../../src/cli/flags/flags.ts";
import { createProgram } from "../../src/cli/program.ts";
import { expectRefusal, workspace } from "./workspace.ts";

test.each([
  [["raed"], "Did you mean read?"],
  [["projection", "strat", "x"], "Did you mean start?"],
  [["help", "raed"], "Did you mean read?"],
  [["help", "projection", "strat"], "Did you mean start?"],
  [["read"], "Missing required argument 'stream'"],
  [["read", "-order"], "single quotes"],
  [["read", "a", "--count", "1.5"], "whole number"],
  [["append", "a", "T", "--expected", "soon"], "no-stream"],
  [["streams", "--run-projections", "Some"], "None, System, All"],
  [[], "estui tail"],
  [["demo"], "needs a terminal"],
])("a usage error prints one line and exits 2: %j", async (args, cause) => {
  const cli = workspace();
  expectRefusal(await cli.run(...args), 2, cause);
  expect(cli.listFiles()).toEqual([]);
});

test("every command has examples in its help", () => {
  const all = createProgram().commands.flatMap((command) => [command, ...command.commands]);
  for (const command of all) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain("Examples:\n  estui ");
  }
});

test("a command's help fits 80 columns, and lists only the global flags that apply to it", () => {
  const read = createProgram().commands.find((command) => command.name() === "read");
  const lines =
    read
      ?.configureOutput({ getOutHelpWidth: () => 80 })
      .helpInformation()
      .split("\n") ?? [];
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  expect(lines).toContain("  --db <file>, --url <connection>, --context <name>, --read-only, --json, --yes");
});

test("on a terminal, long text wraps between words and stays in its column", async () => {
  const cli = workspace();
  await cli.seedEvents(["a", "T"]);
  await cli.project("p", `fromAll().when({ T() { log("word ".repeat(40)) } })`);
  const terminal = cli.startInTerminal(["projection", "log", "p"], { NO_COLOR: "1" });
  await expect.poll(terminal.text).toMatch(/log +(word ){24}word\r\n {33}word/);
});

test("--help prints to standard output and exits 0", async () => {
  expect(await workspace().run("--help")).toEqual({ status: 0, stdout: expect.stringContaining("Usage"), stderr: "" });
});

test("the help command finds a command at any depth", async () => {
  const cli = workspace();
  expect(await cli.run("help", "projection", "state")).toEqual(await cli.run("projection", "state", "--help"));
  expect(await cli.run("help")).toEqual(await cli.run("--help"));
});

function parseEngineOptions(...args: string[]) {
  const program = createProgram().action(() => {});
  return flagsOf(program.parse(args, { from: "user" })).engine;
}

test("engine options are read from environment variables, and flags override them", ({ onTestFinished }) => {
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(parseEngineOptions()).toMatchObject({ runProjections: "All", threads: 3, startStandardProjections: true });
  vi.stubEnv("ESTUI_RUN_PROJECTIONS", "system");
  vi.stubEnv("ESTUI_START_STANDARD_PROJECTIONS", "false");
  vi.stubEnv("ESTUI_PROJECTION_THREADS", "2");
  vi.stubEnv("ESTUI_FAULT_OUT_OF_ORDER_PROJECTIONS", "false");
  vi.stubEnv("ESTUI_PROJECTION_RUNTIME", "Legacy");
  vi.stubEnv("ESTUI_STATS_PERIOD", "0.5");
  expect(parseEngineOptions()).toMatchObject({
    runProjections: "System",
    startStandardProjections: false,
    threads: 2,
    faultOutOfOrder: false,
    dialect: "Legacy",
    statsPeriodSeconds: 0.5,
  });
  expect(parseEngineOptions("--projection-threads", "5", "--fault-out-of-order-projections")).toMatchObject({
    threads: 5,
    faultOutOfOrder: true,
  });
  vi.stubEnv("ESTUI_FAULT_OUT_OF_ORDER_PROJECTIONS", "perhaps");
  expect(() => parseEngineOptions()).toThrow("Set it to true or false");
});

test("the store comes from --db before or after the command, then ESTUI_DB, then the data folder", async () => {
  const cli = workspace();
  await cli.ok("--db", "other.db", "append", "a", "T");
  expect(await cli.json("streams", "--db", "other.db")).toMatchObject([{ stream: "a" }]);
  expect(cli.listFiles()).not.toContain("store.db");

  const withoutDbVariable = workspace({ ESTUI_DB: "" });
  await withoutDbVariable.ok("append", "a", "T");
  expect(readdirSync(withoutDbVariable.home, { recursive: true })).toContainEqual(
    expect.stringMatching(/estui.store\.db$/),
  );
});

test("a command that needs an existing store reports a missing one and does not create it", async () => {
  const cli = workspace();
  const results = await Promise.all([cli.run("streams"), cli.run("export"), cli.run("projection", "stop", "x")]);
  for (const result of results) expectRefusal(result, 4, "store.db");
  expect(cli.listFiles()).toEqual([]);
});

test.each([
  [["append", "a", "T", "--expected", "3"], 5, "revision 3 was expected"],
  [["append", "$ce-a", "T"], 3, "can only be read"],
  [["projection", "create", "$all", "-"], 2, "cannot be named"],
])("a rejected first write creates no store: %j", async (args, status, cause) => {
  const cli = workspace();
  expectRefusal(await cli.pipe("fromAll().when({ T() {} })", ...args), status, cause);
  expect(cli.listFiles()).toEqual([]);
});

test("a file that is not a store, or is a newer store, is rejected and left unchanged", async () => {
  const cli = workspace();
  cli.write("notes.txt", "Not a database, though long enough to have the header of one.\n".repeat(10));
  await cli.ok("append", "a", "T");
  const newer = new Sqlite(join(cli.folder, "store.db"));
  newer.pragma("user_version = 999");
  newer.close();
  for (const file of ["notes.txt", "store.db"]) {
    const before = readFileSync(join(cli.folder, file));
    expectRefusal(await cli.run("append", "a", "T", "--db", file), 6, file);
    expect(readFileSync(join(cli.folder, file)).equals(before)).toBe(true);
  }
});

test("--read-only rejects writes and runs no projection", async () => {
  const cli = workspace();
  await cli.seedEvents(["a", "T"]);
  await cli.project("count", "fromAll().when({ $init: () => ({ n: 0 }), T(s) { s.n++ } })");
  const writes = [
    ["append", "a", "T"],
    ["import", "-"],
    ["stream", "delete", "a", "--yes"],
    ["projection", "stop", "count"],
  ];
  for (const result of await Promise.all(writes.map((args) => cli.run("--read-only", ...args)))) {
    expectRefusal(result, 3, "Read-only");
  }
  expect(await cli.run("projection", "state", "count", "--read-only")).toEqual({
    status: 0,
    stdout: "{}\n",
    stderr: expect.stringContaining("no process is running it"),
  });
});

test("colour appears only on a terminal, and not under NO_COLOR", async () => {
  const cli = workspace();
  await cli.seedEvents(["a", "T"]);
  const [coloured, plain] = [cli.startInTerminal(["read", "a"]), cli.startInTerminal(["read", "a"], { NO_COLOR: "1" })];
  await expect.poll(coloured.text).toContain("\x1b[36m0@a");
  await expect.poll(plain.text).toContain("0@a  T  {}");
  expect(plain.text() + (await cli.ok("read", "a"))).not.toContain("\x1b");
});
