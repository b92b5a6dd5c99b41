import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { healthOf } from "../../../src/model/projections/projection-status.ts";
import { hasRepeatedVersion } from "../../../src/model/projections/stuck.ts";
import { changeConfig } from "../../../src/ops/projections/change-config.ts";
import { explain } from "../../../src/ops/projections/explain/explain.ts";
import { workspace } from "../../cli/workspace.ts";
import { faultProxy, hideProduct } from "../../support/proxy.ts";
import { attach } from "../../support/remote.ts";
import { serveStore } from "../../support/server.ts";
import { event, project, readAll } from "../../support/store.ts";
import { strictNode } from "../../support/strict-node.ts";

const COUNTER_SOURCE = "fromStream('in').when({ A(s) { s.n = (s.n ?? 0) + 1 } })";

async function nodeWithProjection() {
  const node = await strictNode();
  await project(node.store, "p", COUNTER_SOURCE);
  return node;
}

async function expectConfigApplied({ store, races }, name, maxWriteBatchLength) {
  expect(races).toEqual([]);
  expect(await store.projections.config(name)).toMatchObject({ maxWriteBatchLength });
  await expect.poll(async () => (await store.projections.status(name)).status).toBe("Running");
}

describe.each(["admin", "ops"])("as %s, no command is sent until a config change has been written", (user) => {
  test("with projection config, whose write barrier leaves no event or stream behind", async () => {
    const node = await nodeWithProjection();
    await workspace().ok("projection", "config", "p", "maxWriteBatchLength=7", "--restart", "--url", node.urlFor(user));
    await expectConfigApplied(node, "p", 7);
    const streams = (await readAll(node.store, "$all")).map((read) => read.event.stream);
    expect(streams.filter((stream) => !stream.startsWith("$projections-"))).toEqual([]);
  });

  test("with projection deploy", async () => {
    const [node, here] = [await nodeWithProjection(), workspace()];
    mkdirSync(join(here.folder, "all"));
    for (const name of ["p", "new"]) {
      here.write(`all/${name}.js`, `${COUNTER_SOURCE} // changed`);
      here.write(`all/${name}.settings.json`, '{"maxWriteBatchLength":7}');
    }
    await here.ok("projection", "deploy", "all", "--url", node.urlFor(user));
    for (const name of ["p", "new"]) await expectConfigApplied(node, name, 7);
  });

  test("with copy", async () => {
    const [node, here] = [await strictNode(), workspace()];
    await here.project("p", COUNTER_SOURCE);
    await here.ok("projection", "config", "p", "maxWriteBatchLength=7", "--restart");
    await here.ok("copy", "--to", node.urlFor(user));
    await expectConfigApplied(node, "p", 7);
  });

  test("when the user may not append to the write barrier", async () => {
    const node = Object.assign(await nodeWithProjection(), { refusesAppends: true });
    await changeConfig(attach(node.urlFor(user)).projections, "p", { maxWriteBatchLength: 7 }, { restart: true });
    await expectConfigApplied(node, "p", 7);
  });
});

test("sends concurrent commands one after another", async () => {
  const node = await nodeWithProjection();
  const { projections } = attach(node.urlFor("ops"));
  await Promise.all(["stop", "reset", "start"].map((verb) => projections[verb]("p")));
  expect([node.commands, node.races]).toEqual([["stop p", "reset p", "start p"], []]);
});

test("after a command that got no response, the next waits until the server has written it", async () => {
  const node = await nodeWithProjection();
  const { projections } = attach(node.urlFor("ops"));
  node.losesAnswer = true;
  const stopped = await projections.stop("p").catch((error) => error);
  await projections.start("p");
  expect([stopped?.code, node.commands, node.races]).toEqual(["unavailable", ["stop p", "start p"], []]);
});

test("a delete and a restart of the subsystem resolve only when the server has completed them", async () => {
  const node = await nodeWithProjection();
  const { projections } = attach(node.urlFor("ops"));
  await projections.restartSubsystem();
  await projections.stop("p");
  await projections.delete("p");
  await projections.create("p", COUNTER_SOURCE);
  expect(node.races).toEqual([]);
});

describe("a projection that is stuck on a server", () => {
  test("is reported as stalled, is explained, and is sent no command when it stays at Prepared", async () => {
    const node = await nodeWithProjection();
    node.reports.set("p", { status: "Prepared/Initial" });
    const backend = attach(node.urlFor("ops"));
    const [findings, rejection] = await Promise.all([
      explain(backend, "p"),
      backend.projections.stop("p").catch((error) => error),
    ]);
    expect(healthOf(await backend.projections.status("p"))).toBe("stalled");
    expect(findings[0]).toMatchObject({
      code: "wedged",
      advice: expect.arrayContaining([{ action: { kind: "restart-subsystem" } }]),
    });
    expect([rejection.message, node.commands]).toEqual([expect.stringContaining("at Prepared/Initial"), []]);
  });

  test("is recognised by its repeated version while it still runs, and is sent no command", async () => {
    const node = await nodeWithProjection();
    const definitionEvent = (version) => event("$ProjectionUpdated", { version, projectionSubsystemVersion: 4 });
    await node.store.streams.append("$projections-p", [definitionEvent(0)]);
    const backend = attach(node.urlFor("admin"));
    expect((await explain(backend, "p")).map(({ code }) => code)).toContain("wedged");
    await expect(backend.projections.stop("p")).rejects.toThrow('has written a version of "p" twice');
    expect(node.commands).toEqual([]);
  });

  test.for([
    ["written twice", 2, { version: 2 }, true],
    ["loaded again since", 3, { version: 2 }, false],
    ["stopped since it was loaded", 2, { version: 3 }, false],
    ["on engine V2", 0, { version: 2, engineVersion: 2 }, false],
    ["in estui's own store", 2, { version: 2, projectionSubsystemVersion: undefined }, false],
  ])("is detected, or not, from the definition event at revision 3: %s", ([, version, members, isRepeated]) => {
    const last = { ...event("$ProjectionUpdated", { projectionSubsystemVersion: 4, ...members }), revision: 3 };
    expect(hasRepeatedVersion({ version }, last)).toBe(isRepeated);
  });
});

test("rejects rerunning a one-time projection with checkpoints on a real server, which would hang", async () => {
  const { store, port, url } = await serveStore();
  await project(store, "p", COUNTER_SOURCE, { mode: "OneTime", checkpoints: true });
  const proxy = await faultProxy(port);
  proxy.rewrite = hideProduct;
  const { projections } = attach(proxy.url);
  for (const change of [
    () => projections.reset("p"),
    () => projections.start("p"),
    () => projections.update("p", COUNTER_SOURCE),
  ])
    await expect(change()).rejects.toMatchObject({ code: "unsupported", message: expect.stringContaining("hangs") });
  expect((await store.projections.status("p")).version).toBe(0);
  await attach(url).projections.reset("p");
  expect((await store.projections.status("p")).version).toBe(1);
});

test("refuses a name that a real node would decode into the name of another projection", async () => {
  const { store, port, url } = await serveStore();
  await project(store, "p%20q", COUNTER_SOURCE);
  const proxy = Object.assign(await faultProxy(port), { rewrite: hideProduct });
  await expect(attach(proxy.url).projections.source("p%20q")).rejects.toMatchObject({ code: "unsupported" });
  expect(await attach(url).projections.source("p%20q")).toBe(COUNTER_SOURCE);
});
