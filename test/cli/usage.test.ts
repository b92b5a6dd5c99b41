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
])("bad usage is one line and exit 2: %j", async (args, cause) => {
  const here = workspace();
  expectRefusal(await here.run(...args), 2, cause);
  expect(here.files()).toEqual([]);
});

test("every command has examples in its help, and is in the reference", () => {
  const reference = readFileSync("docs/commands.md", "utf8");
  const all = createProgram().commands.flatMap((command) => [command, ...command.commands]);
  for (const command of all) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain("Examples:\n  estui ");
    expect(reference).toMatch(new RegExp(`\`(\\w+ )?${command.name()}[ \`]`));
    for (const { long } of [...command.options, ...(command.parent?.options ?? [])]) expect(reference).toContain(long);
  }
});

test("a command's help fits 80 columns, and names only the shared flags that it takes", () => {
  const read = createProgram().commands.find((command) => command.name() === "read");
  const lines =
    read
      ?.configureOutput({ getOutHelpWidth: () => 80 })
      .helpInformation()
      .split("\n") ?? [];
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  expect(lines).toContain("  --db <file>, --url <connection>, --context <name>, --read-only, --json, --yes");
});

test("on a terminal, prose is broken between words and keeps to its column", async () => {
  const here = workspace();
  await here.given(["a", "T"]);
  await here.project("p", `fromAll().when({ T() { log("word ".repeat(40)) } })`);
  const terminal = here.inTerminal(["projection", "log", "p"], { NO_COLOR: "1" });
  await expect.poll(terminal.text).toMatch(/log +(word ){24}word\r\n {33}word/);
});

test("help is a result, so it goes to standard output with exit 0", async () => {
  expect(await workspace().run("--help")).toEqual({ status: 0, stdout: expect.stringContaining("Usage"), stderr: "" });
});

test("the help command finds a command at any depth", async () => {
  const here = workspace();
  expect(await here.run("help", "projection", "state")).toEqual(await here.run("projection", "state", "--help"));
  expect(await here.run("help")).toEqual(await here.run("--help"));
});

function engineOf(...args: string[]) {
  const program = createProgram().action(() => {});
  return flagsOf(program.parse(args, { from: "user" })).engine;
}

test("engine flags come from variables, and a flag wins", ({ onTestFinished }) => {
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(engineOf()).toMatchObject({ runProjections: "All", threads: 3, startStandardProjections: true });
  vi.stubEnv("ESTUI_RUN_PROJECTIONS", "system");
  vi.stubEnv("ESTUI_START_STANDARD_PROJECTIONS", "false");
  vi.stubEnv("ESTUI_PROJECTION_THREADS", "2");
  vi.stubEnv("ESTUI_FAULT_OUT_OF_ORDER_PROJECTIONS", "false");
  vi.stubEnv("ESTUI_PROJECTION_RUNTIME", "Legacy");
  vi.stubEnv("ESTUI_STATS_PERIOD", "0.5");
  expect(engineOf()).toMatchObject({
    runProjections: "System",
    startStandardProjections: false,
    threads: 2,
    faultOutOfOrder: false,
    dialect: "Legacy",
    statsPeriodSeconds: 0.5,
  });
  expect(engineOf("--projection-threads", "5", "--fault-out-of-order-projections")).toMatchObject({
    threads: 5,
    faultOutOfOrder: true,
  });
  vi.stubEnv("ESTUI_FAULT_OUT_OF_ORDER_PROJECTIONS", "perhaps");
  expect(() => engineOf()).toThrow("Set it to true or false");
});

test("the store is --db on either side of the command, else ESTUI_DB, else in the data folder", async () => {
  const here = workspace();
  await here.ok("--db", "other.db", "append", "a", "T");
  expect(await here.json("streams", "--db", "other.db")).toMatchObject([{ stream: "a" }]);
  expect(here.files()).not.toContain("store.db");

  const bare = workspace({ ESTUI_DB: "" });
  await bare.ok("append", "a", "T");
  expect(readdirSync(bare.home, { recursive: true })).toContainEqual(expect.stringMatching(/estui.store\.db$/));
});

test("a command that only looks reports a missing store and makes none", async () => {
  const here = workspace();
  const outcomes = await Promise.all([here.run("streams"), here.run("export"), here.run("projection", "stop", "x")]);
  for (const outcome of outcomes) expectRefusal(outcome, 4, "store.db");
  expect(here.files()).toEqual([]);
});

test.each([
  [["append", "a", "T", "--expected", "3"], 5, "revision 3 was expected"],
  [["append", "$ce-a", "T"], 3, "can only be read"],
  [["projection", "create", "$all", "-"], 2, "cannot be named"],
])("a first write that is refused makes no store: %j", async (args, status, cause) => {
  const here = workspace();
  expectRefusal(await here.pipe("fromAll().when({ T() {} })", ...args), status, cause);
  expect(here.files()).toEqual([]);
});

test("a file that is no store, or a newer one, is refused and left as it was", async () => {
  const here = workspace();
  here.write("notes.txt", "Not a database, though long enough to have the header of one.\n".repeat(10));
  await here.ok("append", "a", "T");
  const newer = new Sqlite(join(here.folder, "store.db"));
  newer.pragma("user_version = 999");
  newer.close();
  for (const file of ["notes.txt", "store.db"]) {
    const before = readFileSync(join(here.folder, file));
    expectRefusal(await here.run("append", "a", "T", "--db", file), 6, file);
    expect(readFileSync(join(here.folder, file)).equals(before)).toBe(true);
  }
});

test("--read-only refuses writes and runs no projection", async () => {
  const here = workspace();
  await here.given(["a", "T"]);
  await here.project("count", "fromAll().when({ $init: () => ({ n: 0 }), T(s) { s.n++ } })");
  const writes = [
    ["append", "a", "T"],
    ["import", "-"],
    ["stream", "delete", "a", "--yes"],
    ["projection", "stop", "count"],
  ];
  for (const outcome of await Promise.all(writes.map((args) => here.run("--read-only", ...args)))) {
    expectRefusal(outcome, 3, "Read-only");
  }
  expect(await here.run("projection", "state", "count", "--read-only")).toEqual({
    status: 0,
    stdout: "{}\n",
    stderr: expect.stringContaining("no process is running it"),
  });
});

test("colour appears only on a terminal, and not under NO_COLOR", async () => {
  const here = workspace();
  await here.given(["a", "T"]);
  const [coloured, plain] = [here.inTerminal(["read", "a"]), here.inTerminal(["read", "a"], { NO_COLOR: "1" })];
  await expect.poll(coloured.text).toContain("\x1b[36m0@a");
  await expect.poll(plain.text).toContain("0@a  T  {}");
  expect(plain.text() + (await here.ok("read", "a"))).not.toContain("\x1b");
});
