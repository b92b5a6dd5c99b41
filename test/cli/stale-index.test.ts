import { describe, expect, test } from "vitest";
import { healthOf } from "../../src/model/projections/projection-status.ts";
import { plainInput, waitForIndexes } from "../../src/ops/projections/stale-indexes.ts";
import { attach } from "../support/remote.ts";
import { serveStore } from "../support/server.ts";
import { numbered, project, settle } from "../support/store.ts";
import { strictNode } from "../support/strict-node.ts";
import { parseJsonLines, workspace } from "./workspace.ts";

const COUNTING_HANDLERS = ".when({ $init: () => ({ n: 0 }), A(s) { s.n++ } })";
const BY_CATEGORY = `fromCategory('order')${COUNTING_HANDLERS}`;
const STOPPED_WARNING = "$ce-order may lack events: $by_category, which writes it, is stopped.";

async function stopIndexBetweenAppends(store, source) {
  await store.streams.append("order-1", numbered("A", 3));
  await project(store, "p", source, { emit: true });
  await store.projections.stop("$by_category");
  await store.streams.append("order-1", numbered("A", 30));
  await settle(store);
}

describe("while $by_category is stopped", () => {
  test("on a server, every command that depends on it warns, and wait fails until it has caught up", async () => {
    const [{ store, urlFor }, cli] = [await strictNode(), workspace()];
    await stopIndexBetweenAppends(store, BY_CATEGORY);
    const run = (...args) => cli.run(...args, "--url", urlFor("ops"));
    const file = cli.write("p.js", BY_CATEGORY);
    const commands = [
      ...["state", "status", "partitions"].map((verb) => ["projection", verb, "p"]),
      ...["read", "export"].map((verb) => [verb, "$ce-order"]),
      ["projection", "list"],
      ["stream", "info", "$ce-order"],
      ["query", file],
      ["step", file, "--count", "1"],
    ];
    for (const args of commands)
      expect(await run(...args), args.join(" ")).toMatchObject({
        status: 0,
        stderr: expect.stringContaining(STOPPED_WARNING),
      });
    const waited = await run("projection", "wait", "p", "--json");
    expect(waited).toMatchObject({ status: 1, stderr: expect.stringContaining(STOPPED_WARNING) });
    expect(parseJsonLines(waited.stdout)).toMatchObject([
      { health: "stalled", staleIndex: { projection: "$by_category" } },
    ]);

    await store.projections.start("$by_category");
    expect(await run("projection", "wait", "p")).toMatchObject({ status: 0, stderr: "" });
    expect(await run("query", file, "--json")).toMatchObject({ stdout: expect.stringContaining('"n":33'), stderr: "" });
  });

  test("fromCategory still gets its events in the embedded store, so there is no warning", async () => {
    const { store } = await serveStore();
    await stopIndexBetweenAppends(store, BY_CATEGORY);
    const cli = workspace({ ESTUI_DB: store.path });
    for (const args of [
      ["projection", "state", "p"],
      ["query", cli.write("p.js", BY_CATEGORY)],
    ])
      expect(await cli.run(...args)).toEqual({ status: 0, stdout: expect.stringContaining('"n": 33'), stderr: "" });
  });

  test("wait fails for a projection that reads its stream, and for one downstream of that projection", async () => {
    const { store } = await serveStore();
    await project(store, "fed", `fromStream('out')${COUNTING_HANDLERS}`);
    await project(store, "unrelated", BY_CATEGORY);
    await stopIndexBetweenAppends(store, "fromStream('$ce-order').when({ A(s, e) { linkTo('out', e) } })");
    const cli = workspace({ ESTUI_DB: store.path });
    await cli.ok("projection", "wait", "unrelated");
    for (const name of ["p", "fed"])
      expect(await cli.run("projection", "wait", name)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(STOPPED_WARNING),
      });
  });
});

test("a lagging index keeps a projection from being caught up, and query warns about it", async () => {
  const [node, cli] = [await strictNode(), workspace()];
  await node.store.streams.append("order-1", numbered("A", 3));
  await project(node.store, "p", BY_CATEGORY);
  node.reports.set("$by_category", { progress: 40 });
  const asOps = ["--url", node.urlFor("ops")];
  const behindWarning = expect.stringContaining("$by_category, which writes it, is behind");
  expect(await attach(asOps[1]).projections.status("p")).toMatchObject({ staleIndex: { health: "catching-up" } });
  expect(await cli.run("query", cli.write("p.js", BY_CATEGORY), ...asOps)).toMatchObject({
    status: 0,
    stderr: behindWarning,
  });
  expect(await cli.run("projection", "wait", "p", "--timeout", "0.2", ...asOps)).toMatchObject({
    status: 1,
    stderr: behindWarning,
  });
});

test("a projection counts as caught up when a server's index trails live traffic by only a few events", async () => {
  const node = await strictNode();
  await node.store.streams.append("order-1", numbered("A", 3));
  await project(node.store, "p", BY_CATEGORY);
  const { position } = await node.store.projections.status("$by_category");
  node.reports.set("$by_category", { position });
  await node.store.streams.append("noise-1", numbered("A", 5));
  const backend = attach(node.urlFor("admin"));
  expect((await backend.projections.status("$by_category")).lag).toBe(5);
  expect(healthOf(await backend.projections.status("p"))).toBe("caught-up");
  // A read waits for the events that were in the log when it began, however few they are.
  expect(await waitForIndexes(backend, [plainInput("$ce-order")])).toMatchObject({ lag: 5 });
});
