import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../../cli/workspace.ts";
import { event, project } from "../../support/store.ts";
import { strictNode } from "../../support/strict-node.ts";

const VALID_SOURCE = "fromStream('in').when({ A(s) { s.n = 1 } })";
const SOURCE_THAT_REDECLARES_LOG = `function log(x) {} ${VALID_SOURCE}`;
const LOAD_FAULT_PATTERN = /"p" is stored but faulted.*Cannot declare log/;

async function setUp(source) {
  const [node, here] = [await strictNode(), workspace()];
  mkdirSync(join(here.folder, "all"));
  here.write("all/p.js", source);
  return { node, here, run: (...args) => here.run("projection", ...args, "--url", node.urlFor("ops")) };
}

test.for(["new", "running", "stopped"])(
  "deploying a source that the server cannot load exits 1 with the fault each time, when the projection is %s",
  async (before) => {
    const { node, run } = await setUp(SOURCE_THAT_REDECLARES_LOG);
    if (before !== "new") await node.store.projections.create("p", VALID_SOURCE, { stopped: before === "stopped" });
    for (let attempt = 0; attempt < 2; attempt++) {
      const { status, stderr } = await run("deploy", "all");
      expect([status, stderr]).toEqual([1, expect.stringMatching(LOAD_FAULT_PATTERN)]);
      expect(stderr).toContain("[reserved-name]");
    }
  },
);

test("create, update and start exit 1 with the fault of a source that the server cannot load, and copy warns", async () => {
  const { node, here, run } = await setUp(SOURCE_THAT_REDECLARES_LOG);
  for (const args of [
    ["create", "p", "all/p.js"],
    ["update", "p", "all/p.js"],
    ["start", "p"],
  ])
    expect(await run(...args)).toMatchObject({ status: 1, stderr: expect.stringMatching(LOAD_FAULT_PATTERN) });
  await node.store.projections.delete("p");
  await here.project("p", SOURCE_THAT_REDECLARES_LOG);
  expect((await here.run("copy", "--to", node.urlFor("ops"))).stderr).toMatch(LOAD_FAULT_PATTERN);
});

test("a fault on an event does not fail a deploy", async () => {
  const source = "fromStream('in').when({ A() { throw new Error('no') } })";
  const { node, run } = await setUp(source);
  await node.store.streams.append("in", [event("A")]);
  expect((await project(node.store, "p", source)).status).toBe("Faulted (Enabled)");
  expect(await run("deploy", "all")).toMatchObject({ status: 0 });
});
