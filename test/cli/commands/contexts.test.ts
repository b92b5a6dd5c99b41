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

test("a context is saved with absolute paths and no password, beside keys that are not known", async () => {
  const here = workspace({ ESTUI_DB: "" });
  writeContexts(here.home, '{"version":1,"theme":"dark","contexts":{"old":{"db":"/old.db","note":"kept"}}}');
  const added = await here.run("context", "add", "far", `esdb://ops:${SECRET}@127.0.0.1:1?tlsCAFile=ca.crt`);
  expect(added.stdout + added.stderr).not.toContain(SECRET);
  await here.ok("context", "add", "near", "--db", "near.db");
  await here.ok("context", "use", "near");
  await here.ok("append", "order-1", "Placed");
  expect(here.files()).toContain("near.db");
  expectRefusal(await here.run("context", "add", "near", "other.db"), 5, "already");
  expectRefusal(await here.run("streams", "--context", "nears"), 4, "Did you mean near?");
  await here.ok("context", "remove", "near");
  const url = `esdb://ops@127.0.0.1:1?tlsCAFile=${realpathSync(here.folder)}/ca.crt`;
  expect(JSON.parse(readFileSync(contextsPath(here.home), "utf8"))).toEqual({
    version: 1,
    theme: "dark",
    contexts: { old: { db: "/old.db", note: "kept" }, far: { url, readOnly: false, production: false } },
  });
});

test.each([
  ['{"version":1,"contexts":{', "damaged"],
  ['{"version":1,"contexts":{"a":{"db":"a.db","production":"yes"}}}', "damaged"],
  ['{"version":2}', "newer"],
])("the contexts file %s is refused and kept", async (text, cause) => {
  const here = workspace();
  writeContexts(here.home, text);
  expectRefusal(await here.run("context", "add", "b", "b.db"), 2, cause);
  expect(readFileSync(contextsPath(here.home), "utf8")).toBe(text);
});

test("commands that change contexts at once all take effect, and a lock that was left behind is named", async () => {
  const here = workspace();
  const names = [..."abcdef"];
  await Promise.all(names.map((name) => here.ok("context", "add", name, "x.db")));
  expect(Object.keys(JSON.parse(readFileSync(contextsPath(here.home), "utf8")).contexts).sort()).toEqual(names);
  const lock = `${contextsPath(here.home)}.lock`;
  writeFileSync(lock, "", { flag: "wx" });
  utimesSync(lock, 0, 0);
  expectRefusal(await here.run("context", "remove", "a"), 1, `${lock}. Remove`);
});

test("adding, removing and choosing contexts at once loses none of the changes", async () => {
  const here = workspace();
  const saved = { db: "/x.db" };
  writeContexts(here.home, JSON.stringify({ version: 1, contexts: { kept: saved, old1: saved, old2: saved } }));
  const changes = ["add new x.db", "remove old1", "use kept", "add new y.db", "remove old2", "add other x.db"];
  const outcomes = await Promise.all(changes.map((change) => here.run("context", ...change.split(" "))));
  expect(outcomes.map(({ status }) => status).sort()).toEqual([0, 0, 0, 0, 0, 5]);
  const { current, contexts } = JSON.parse(readFileSync(contextsPath(here.home), "utf8"));
  expect([current, Object.keys(contexts).sort()]).toEqual(["kept", ["kept", "new", "other"]]);
});

test("a read-only context refuses writes, and production needs the name typed", async () => {
  const here = workspace();
  await here.given(["order-1", "Placed"]);
  await here.ok("context", "add", "look", "store.db", "--read-only");
  await here.ok("context", "add", "live", "store.db", "--production");
  expectRefusal(await here.run("--context", "look", "append", "order-1", "Paid"), 3, '"look" is read-only');
  for (const [answer, status] of [
    ["y", 3],
    ["order-1", 0],
  ] as const) {
    const terminal = here.inTerminal(["--context", "live", "stream", "delete", "order-1"]);
    await expect.poll(terminal.text).toContain("Type order-1");
    terminal.pty.write(`${answer}\r`);
    expect(await terminal.done).toBe(status);
  }
  expect(await here.json("streams")).toEqual([]);
});

test("a usage error does not show a password", async () => {
  const here = workspace();
  const url = `esdb://ops:${SECRET}@127.0.0.1:1`;
  const mistakes = [
    [url],
    [`--ulr=${url}`],
    [`--password=${SECRET}`],
    ["streams", "--db", url],
    ["streams", "--url", url, "--db", "a.db"],
    ["read", "a", "--count", url],
    ["copy", "--to", url.slice("esdb://".length)],
  ];
  for (const outcome of await Promise.all(mistakes.map((args) => here.run(...args)))) {
    expectRefusal(outcome, 2, /./);
    expect(outcome.stderr).not.toContain(SECRET);
  }
});

test("a password is asked for unseen or read from the environment, for its own server only", async () => {
  const { ca, cert, key } = makeCertificates();
  const { port } = await startServe(workspace({ ESTUI_ADMIN_PASSWORD: SECRET }), "--cert", cert, "--key", key);
  const url = `esdb://admin@127.0.0.1:${port}?tlsCAFile=${ca}`;
  const [knowing, unknowing] = [workspace({ ESTUI_PASSWORD: SECRET }), workspace()];
  await knowing.ok("--url", url, "append", "order-1", "Placed");
  expectRefusal(await knowing.run("--url", url, "copy", "--to", url.replace("admin", "ops")), 3, "ESTUI_TO_PASSWORD");
  expectRefusal(await unknowing.run("--url", url, "streams"), 3, "ESTUI_PASSWORD");
  const terminal = unknowing.inTerminal(["--url", url, "read", "order-1"]);
  await expect.poll(terminal.text).toContain("Password for admin");
  terminal.pty.write(`${SECRET}\r`);
  expect(await terminal.done).toBe(0);
  expect(terminal.text()).toContain("Placed");
  expect(terminal.text()).not.toContain(SECRET);
});

test("a command on a server does not load SQLite", async () => {
  const { url } = await startServe(workspace());
  const here = workspace({ NODE_OPTIONS: "--no-addons" });
  await here.ok("--url", url, "append", "order-1", "Placed");
  expect((await here.run("append", "order-1", "Placed")).status).not.toBe(0);
});

test("the console switches context, and comes back from one that cannot be opened", async () => {
  const here = workspace();
  const there = workspace();
  await here.given(["nearby-1", "Placed"]);
  await there.given(["faraway-1", "Placed"]);
  const server = await startServe(there);
  await here.ok("context", "add", "far", server.url);
  await here.ok("context", "add", "bad", here.write("bad.db", "This is no store. ".repeat(100)));
  const terminal = here.inTerminal([]);
  await expect.poll(terminal.text).toContain("nearby-1");
  const press = async (keys: string, shown: string) => {
    const seen = terminal.text().length;
    terminal.pty.write(keys);
    await expect.poll(() => terminal.text().slice(seen)).toContain(shown);
  };
  await press(":context\r", "esdb://");
  await press("far\r", "faraway-1");
  await press(":context\r", "esdb://");
  await press("bad\r", 'Cannot open "bad"');
  terminal.pty.write("q");
  expect(await terminal.done).toBe(0);
});

test("a connection string that is old or mistyped is never taken for a file", async () => {
  const old = `ConnectTo=tcp://admin:${SECRET}@127.0.0.1:1113`;
  const here = workspace();
  await here.given(["order-1", "Placed"]);
  const [withDb, withUrl] = [workspace({ ESTUI_DB: old }), workspace({ ESTUI_DB: "", ESTUI_URL: old })];
  const outcomes = await Promise.all([
    here.run("context", "add", "c", old),
    here.run("context", "add", "c", "--db", old),
    here.run("context", "add", "c", "--url", old),
    here.run("copy", "--to", old),
    here.run("backup", old),
    withDb.run("append", "order-1", "Placed"),
    withUrl.run("append", "order-1", "Placed"),
  ]);
  for (const outcome of outcomes) {
    expectRefusal(outcome, 2, /old TCP clients.* esdb:\/\/admin@127\.0\.0\.1:2113,/);
    expect(outcome.stderr).not.toContain(SECRET);
  }
  expectRefusal(await here.run("context", "add", "c", `"esdb://admin:${SECRET}@127.0.0.1:1"`), 2, "must start with");
  expect([here.files(), withDb.files(), readdirSync(here.home)]).toEqual([["store.db"], [], []]);
});

test.each([
  [`ConnectTo=tcp:/admin:${SECRET}@127.0.0.1:1113`],
  [`GossipSeeds=127.0.0.1:2113; DefaultUserCredentials=admin:${SECRET}`],
])("a context that was saved as the path %s opens as a file, and its password is never shown", async (name) => {
  const here = workspace({ ESTUI_DB: "" });
  const db = join(here.folder, name);
  writeContexts(here.home, JSON.stringify({ version: 1, current: "old", contexts: { old: { db } } }));
  const missing = await here.run("streams");
  expectRefusal(missing, 4, "***");
  await here.ok("append", "order-1", "Placed");
  expect(existsSync(db)).toBe(true);
  const outcomes = await Promise.all([
    here.run("context", "list"),
    here.run("context", "list", "--json"),
    here.run("context", "add", "twin", "--context", "old"),
  ]);
  expect(outcomes[0].stderr).toContain('"old" is a connection string that was saved as a file path');
  for (const { stdout } of outcomes) expect(stdout).toContain("***");
  expect(await here.ok("--context", "twin", "read", "order-1")).toContain("Placed");
  const terminal = here.inTerminal([]);
  await expect.poll(terminal.text).toContain("order-1");
  terminal.pty.write(":context\r");
  await expect.poll(terminal.text).toContain("twin");
  expect(JSON.stringify([missing, outcomes, terminal.text()])).not.toContain(SECRET.slice(0, 6));
});

test("an @ in an option does not change the server", async () => {
  const here = workspace();
  const [meant, other] = await Promise.all([startServe(here), serveStore()]);
  const url = `esdb://admin:pw@127.0.0.1:${meant.port}?tls=false&connectionName=me@127.0.0.1:${other.port}`;
  await here.ok("--url", url, "append", "a", "Placed");
  expect(await here.ok("read", "a")).toContain("Placed");
});
