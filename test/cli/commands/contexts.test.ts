import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { startServe } from "../../support/serve-command.ts";
import { makeCertificates, serveStore } from "../../support/server.ts";
import { expectRefusal, workspace } from "../workspace.ts";

const SECRET = "s3cret-word";

function contextsPath(home: string): string {
  const folder = process.platform === "darwin" ? "Library/Preferences" : ".config";
  return join(home, folder, "estui/contexts.json");
}

function writeContexts(home: string, text: string): void {
  mkdirSync(dirname(contextsPath(home)), { recursive: true });
  writeFileSync(contextsPath(home), text);
}

test("a context is saved with absolute paths and no password, and unknown keys are kept", async () => {
  const cli = workspace({ ESTUI_DB: "" });
  writeContexts(cli.home, '{"version":1,"theme":"dark","contexts":{"old":{"db":"/old.db","note":"kept"}}}');
  const added = await cli.run("context", "add", "far", `esdb://ops:${SECRET}@127.0.0.1:1?tlsCAFile=ca.crt`);
  expect(added.stdout + added.stderr).not.toContain(SECRET);
  await cli.ok("context", "add", "near", "--db", "near.db");
  await cli.ok("context", "use", "near");
  await cli.ok("append", "order-1", "Placed");
  expect(cli.listFiles()).toContain("near.db");
  expectRefusal(await cli.run("context", "add", "near", "other.db"), 5, "already");
  expectRefusal(await cli.run("streams", "--context", "nears"), 4, "Did you mean near?");
  await cli.ok("context", "remove", "near");
  const url = `esdb://ops@127.0.0.1:1?tlsCAFile=${realpathSync(cli.folder)}/ca.crt`;
  expect(JSON.parse(readFileSync(contextsPath(cli.home), "utf8"))).toEqual({
    version: 1,
    theme: "dark",
    contexts: { old: { db: "/old.db", note: "kept" }, far: { url, readOnly: false, production: false } },
  });
});

test.each([
  ['{"version":1,"contexts":{', "damaged"],
  ['{"version":1,"contexts":{"a":{"db":"a.db","production":"yes"}}}', "damaged"],
  ['{"version":2}', "newer"],
])("the contexts file %s is rejected and left unchanged", async (text, cause) => {
  const cli = workspace();
  writeContexts(cli.home, text);
  expectRefusal(await cli.run("context", "add", "b", "b.db"), 2, cause);
  expect(readFileSync(contextsPath(cli.home), "utf8")).toBe(text);
});

test("concurrent changes to contexts all take effect, and a stale lock file is reported", async () => {
  const cli = workspace();
  const names = [..."abcdef"];
  await Promise.all(names.map((name) => cli.ok("context", "add", name, "x.db")));
  expect(Object.keys(JSON.parse(readFileSync(contextsPath(cli.home), "utf8")).contexts).sort()).toEqual(names);
  const lock = `${contextsPath(cli.home)}.lock`;
  writeFileSync(lock, "", { flag: "wx" });
  utimesSync(lock, 0, 0);
  expectRefusal(await cli.run("context", "remove", "a"), 1, `${lock}. Remove`);
});

test("concurrent add, remove and use commands lose no change", async () => {
  const cli = workspace();
  const saved = { db: "/x.db" };
  writeContexts(cli.home, JSON.stringify({ version: 1, contexts: { kept: saved, old1: saved, old2: saved } }));
  const changes = ["add new x.db", "remove old1", "use kept", "add new y.db", "remove old2", "add other x.db"];
  const results = await Promise.all(changes.map((change) => cli.run("context", ...change.split(" "))));
  expect(results.map(({ status }) => status).sort()).toEqual([0, 0, 0, 0, 0, 5]);
  const { current, contexts } = JSON.parse(readFileSync(contextsPath(cli.home), "utf8"));
  expect([current, Object.keys(contexts).sort()]).toEqual(["kept", ["kept", "new", "other"]]);
});

test("a read-only context rejects writes, and a production context requires a typed name", async () => {
  const cli = workspace();
  await cli.seedEvents(["order-1", "Placed"]);
  await cli.ok("context", "add", "look", "store.db", "--read-only");
  await cli.ok("context", "add", "live", "store.db", "--production");
  expectRefusal(await cli.run("--context", "look", "append", "order-1", "Paid"), 3, '"look" is read-only');
  for (const [answer, status] of [
    ["y", 3],
    ["order-1", 0],
  ] as const) {
    const terminal = cli.startInTerminal(["--context", "live", "stream", "delete", "order-1"]);
    await expect.poll(terminal.text).toContain("Type order-1");
    terminal.pty.write(`${answer}\r`);
    expect(await terminal.done).toBe(status);
  }
  expect(await cli.json("streams")).toEqual([]);
});

test("a usage error does not show a password", async () => {
  const cli = workspace();
  const url = `esdb://ops:${SECRET}@127.0.0.1:1`;
  const invalidCommands = [
    [url],
    [`--ulr=${url}`],
    [`--password=${SECRET}`],
    ["streams", "--db", url],
    ["streams", "--url", url, "--db", "a.db"],
    ["read", "a", "--count", url],
    ["copy", "--to", url.slice("esdb://".length)],
  ];
  for (const result of await Promise.all(invalidCommands.map((args) => cli.run(...args)))) {
    expectRefusal(result, 2, /./);
    expect(result.stderr).not.toContain(SECRET);
  }
});

test("a password is read from a hidden prompt or the environment, and used only for its own server", async () => {
  const { ca, cert, key } = makeCertificates();
  const { port } = await startServe(workspace({ ESTUI_ADMIN_PASSWORD: SECRET }), "--cert", cert, "--key", key);
  const url = `esdb://admin@127.0.0.1:${port}?tlsCAFile=${ca}`;
  const [withPassword, withoutPassword] = [workspace({ ESTUI_PASSWORD: SECRET }), workspace()];
  await withPassword.ok("--url", url, "append", "order-1", "Placed");
  expectRefusal(
    await withPassword.run("--url", url, "copy", "--to", url.replace("admin", "ops")),
    3,
    "ESTUI_TO_PASSWORD",
  );
  expectRefusal(await withoutPassword.run("--url", url, "streams"), 3, "ESTUI_PASSWORD");
  const terminal = withoutPassword.startInTerminal(["--url", url, "read", "order-1"]);
  await expect.poll(terminal.text).toContain("Password for admin");
  terminal.pty.write(`${SECRET}\r`);
  expect(await terminal.done).toBe(0);
  expect(terminal.text()).toContain("Placed");
  expect(terminal.text()).not.toContain(SECRET);
});

test("a command on a server does not load SQLite", async () => {
  const { url } = await startServe(workspace());
  const cli = workspace({ NODE_OPTIONS: "--no-addons" });
  await cli.ok("--url", url, "append", "order-1", "Placed");
  expect((await cli.run("append", "order-1", "Placed")).status).not.toBe(0);
});

test("the console switches context, and returns to the last one if the new one cannot be opened", async () => {
  const cli = workspace();
  const otherCli = workspace();
  await cli.seedEvents(["nearby-1", "Placed"]);
  await otherCli.seedEvents(["faraway-1", "Placed"]);
  const server = await startServe(otherCli);
  await cli.ok("context", "add", "far", server.url);
  await cli.ok("context", "add", "bad", cli.write("bad.db", "This is no store. ".repeat(100)));
  const terminal = cli.startInTerminal([]);
  await expect.poll(terminal.text).toContain("nearby-1");
  const press = async (keys: string, expected: string) => {
    const previousLength = terminal.text().length;
    terminal.pty.write(keys);
    await expect.poll(() => terminal.text().slice(previousLength)).toContain(expected);
  };
  await press(":context\r", "esdb://");
  await press("far\r", "faraway-1");
  await press(":context\r", "esdb://");
  await press("bad\r", 'Cannot open "bad"');
  terminal.pty.write("q");
  expect(await terminal.done).toBe(0);
});

test("a legacy or mistyped connection string is never treated as a file path", async () => {
  const tcpConnectionString = `ConnectTo=tcp://admin:${SECRET}@127.0.0.1:1113`;
  const cli = workspace();
  await cli.seedEvents(["order-1", "Placed"]);
  const [withDb, withUrl] = [
    workspace({ ESTUI_DB: tcpConnectionString }),
    workspace({ ESTUI_DB: "", ESTUI_URL: tcpConnectionString }),
  ];
  const results = await Promise.all([
    cli.run("context", "add", "c", tcpConnectionString),
    cli.run("context", "add", "c", "--db", tcpConnectionString),
    cli.run("context", "add", "c", "--url", tcpConnectionString),
    cli.run("copy", "--to", tcpConnectionString),
    cli.run("backup", tcpConnectionString),
    withDb.run("append", "order-1", "Placed"),
    withUrl.run("append", "order-1", "Placed"),
  ]);
  for (const result of results) {
    expectRefusal(result, 2, /old TCP clients.* esdb:\/\/admin@127\.0\.0\.1:2113,/);
    expect(result.stderr).not.toContain(SECRET);
  }
  expectRefusal(await cli.run("context", "add", "c", `"esdb://admin:${SECRET}@127.0.0.1:1"`), 2, "must start with");
  expect([cli.listFiles(), withDb.listFiles(), readdirSync(cli.home)]).toEqual([["store.db"], [], []]);
});

test.each([
  [`ConnectTo=tcp:/admin:${SECRET}@127.0.0.1:1113`],
  [`GossipSeeds=127.0.0.1:2113; DefaultUserCredentials=admin:${SECRET}`],
])("a context that was saved as the path %s opens as a file, and its password is never shown", async (name) => {
  const cli = workspace({ ESTUI_DB: "" });
  const db = join(cli.folder, name);
  writeContexts(cli.home, JSON.stringify({ version: 1, current: "old", contexts: { old: { db } } }));
  const missing = await cli.run("streams");
  expectRefusal(missing, 4, "***");
  await cli.ok("append", "order-1", "Placed");
  expect(existsSync(db)).toBe(true);
  const results = await Promise.all([
    cli.run("context", "list"),
    cli.run("context", "list", "--json"),
    cli.run("context", "add", "twin", "--context", "old"),
  ]);
  expect(results[0].stderr).toContain('"old" is a connection string that was saved as a file path');
  for (const { stdout } of results) expect(stdout).toContain("***");
  expect(await cli.ok("--context", "twin", "read", "order-1")).toContain("Placed");
  const terminal = cli.startInTerminal([]);
  await expect.poll(terminal.text).toContain("order-1");
  terminal.pty.write(":context\r");
  await expect.poll(terminal.text).toContain("twin");
  expect(JSON.stringify([missing, results, terminal.text()])).not.toContain(SECRET.slice(0, 6));
});

test("an @ in a connection option does not change which server is used", async () => {
  const cli = workspace();
  const [intended, other] = await Promise.all([startServe(cli), serveStore()]);
  const url = `esdb://admin:pw@127.0.0.1:${intended.port}?tls=false&connectionName=me@127.0.0.1:${other.port}`;
  await cli.ok("--url", url, "append", "a", "Placed");
  expect(await cli.ok("read", "a")).toContain("Placed");
});
