import { expect, test } from "vitest";
import { EstuiError } from "../../src/model/errors.ts";
import { isMarkedProduction } from "../../src/ops/server-info.ts";
import { nodeProxy } from "../support/node-proxy.ts";
import { serveStore } from "../support/server.ts";
import { event, openStore } from "../support/store.ts";
import { expectRefusal, workspace } from "./workspace.ts";

const SET_METADATA = ["stream", "metadata", "order-1", "--set", '{"$maxCount":9}'];

async function productionNode() {
  const node = await serveStore();
  await node.store.streams.append("$server-info", [event("$ServerInfo", { name: "Shop", production: true })]);
  await node.store.streams.append("order-1", [event("Placed")]);
  return node;
}

test("only true in the last event marks a server, and a failed read does not", async () => {
  const { streams } = await openStore();
  const marks = [await isMarkedProduction(streams)];
  for (const data of [{ production: true }, { production: "true" }, null, { production: false }]) {
    await streams.append("$server-info", [event("$ServerInfo", data)]);
    marks.push(await isMarkedProduction(streams));
  }
  marks.push(await isMarkedProduction({ read: () => Promise.reject(new EstuiError("access-denied", "No.")) }));
  expect(marks).toEqual([false, true, false, false, false, false]);
});

test("a script goes ahead on a marked server with a warning, but not in a production context", async () => {
  const { url, store } = await productionNode();
  const cli = workspace();
  await Promise.all([cli.seedEvents(["local-1", "Placed"]), cli.ok("context", "add", "live", url, "--production")]);
  const [changed, copied, withYes, inContext, deleted] = await Promise.all([
    cli.run("--url", url, ...SET_METADATA),
    cli.run("copy", "local-1", "--to", url),
    cli.run("--url", url, "subscription", "create", "order-1", "g", "--yes"),
    cli.run("--context", "live", ...SET_METADATA),
    cli.run("--url", url, "stream", "delete", "order-1"),
  ]);
  const warned = { status: 0, stderr: expect.stringMatching(/^warning: .*"127.0.0.1" marks itself as production/) };
  expect([changed, copied, withYes.status]).toMatchObject([warned, warned, 0]);
  expect(withYes.stderr).not.toContain("production");
  expectRefusal(inContext, 3, '"live" is production. Add --yes');
  expectRefusal(deleted, 3, '"127.0.0.1" is production. Add --yes');
  expect(await store.streams.info("local-1")).toMatchObject({ events: 1 });
});

test("in a terminal, a marked server needs a typed name", async () => {
  const { url } = await productionNode();
  const terminal = workspace().startInTerminal(["--url", url, ...SET_METADATA]);
  await expect.poll(terminal.text).toContain("Type order-1");
  terminal.pty.write("y\r");
  expect(await terminal.done).toBe(3);
});

test("a command that only reads does not ask for the mark", async () => {
  const proxy = await nodeProxy((await productionNode()).port);
  await workspace().ok("--url", proxy.url, "read", "order-1");
  expect([proxy.sent.includes("order-1"), proxy.sent.includes("$server-info")]).toEqual([true, false]);
});

test("the console shows production after a switch to a marked server, which does not get ESTUI_TOKEN", async () => {
  const [first, proxy] = [await serveStore(), await nodeProxy((await productionNode()).port)];
  await first.store.streams.append("nearby-1", [event("Placed")]);
  const headers = new Set();
  proxy.answer = (call) => void headers.add(call.headers.authorization);
  const cli = workspace({ ESTUI_TOKEN: "s3cret" });
  await cli.ok("context", "add", "far", `${proxy.url}&sendCredentialsWithoutTls=true`);
  const terminal = cli.startInTerminal(["--url", first.url]);
  await expect.poll(terminal.text).toContain("nearby-1");
  terminal.pty.write(":context\r");
  await expect.poll(terminal.text).toContain("esdb://");
  expect(terminal.text()).not.toContain("PRODUCTION");
  terminal.pty.write("far\r");
  await expect.poll(terminal.text).toContain("PRODUCTION");
  expect([...headers]).toEqual([undefined]);
});
