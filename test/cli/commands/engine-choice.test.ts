import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { explain } from "../../../src/ops/projections/explain/explain.ts";
import { attach } from "../../support/remote.ts";
import { serveStore } from "../../support/server.ts";
import { openStore, project } from "../../support/store.ts";
import { expectRefusal, workspace } from "../workspace.ts";

const SOURCE = "fromStream('in').when({ A(s) { s.n = 1 } })";

test("create, copy, pull and deploy keep the engine, and a deploy cannot change it", async () => {
  const [here, { store, url }] = [workspace(), await serveStore()];
  const created = await here.pipe(SOURCE, "projection", "create", "p", "-", "--engine", "v2");
  expect(created.stderr).toContain("runs the projection on its own engine");
  await here.ok("copy", "--to", url);
  expect((await store.projections.status("p")).engine).toBe("v2");
  await here.ok("projection", "pull", "all", "--url", url);
  expect(JSON.parse(readFileSync(join(here.folder, "all/p.settings.json"), "utf8")).engine).toBe("v2");
  await here.ok("projection", "deploy", "all", "--db", "other.db");
  expect(await here.json("projection", "list", "--db", "other.db")).toMatchObject([
    { engine: "v2", engineIgnored: true },
  ]);
  here.write("all/p.settings.json", '{"engine":"v1"}');
  expectRefusal(await here.run("projection", "deploy", "all"), 5, /engine cannot change.*another name/);
  here.write("all/p.settings.json", '{"engine":2}');
  expectRefusal(await here.run("projection", "deploy", "all"), 2, 'engine must be "v1" or "v2"');
});

test("serve keeps the engine that the official client asks for, and runs the projection like any other", async () => {
  const { url } = await serveStore();
  // The client needs a process of its own: its generated messages share global names with the older ones of the server.
  const script = `const [, url, source] = process.argv;
    const client = require("@kurrent/kurrentdb-client").KurrentDBClient.connectionString(url);
    client.createProjection("new", source, { engineVersion: "v2" })
      .then(() => client.createProjection("old", source))
      .then(() => client.dispose());`;
  await promisify(execFile)(process.execPath, ["-e", script, url, SOURCE]);
  const { projections } = attach(url);
  await projections.reset("new");
  expect(await projections.status("new")).toMatchObject({ engine: "v2", engineIgnored: true, lag: 0 });
  expect((await projections.status("old")).engine).toBe("v1");
});

test("explain names what a source would lose on V2, and only if V2 is chosen", async () => {
  const store = await openStore();
  const cases = [
    [[], "fromStream('in').when({ A(s, e) { s.kind = e.body.category; s.category = 1 } })"],
    [["v2-no-results", "v2-no-transforms"], `${SOURCE}.transformBy((s) => s).outputState()`],
    [["v2-no-category", "v2-links-repeat"], "fromAll().when({ $any(s, e) { s.kind = e.category } })"],
    [
      ["v2-shared-state-lost"],
      "options({ biState: true }); fromCategory('a').foreachStream().when({ $init: () => ({}), $initShared: () => ({}), A() {} })",
    ],
    [
      ["v2-emits-wait", "v2-emits-dropped", "v2-emit-metadata"],
      "fromStream('in').when({ A() { emit('out', 'B', {}) } })",
    ],
  ];
  const v2Codes = async (name) =>
    (await explain(store, name)).map(({ code }) => code).filter((code) => code.startsWith("v2-"));
  for (const [index, [codes, source]] of cases.entries()) {
    await project(store, `p${index}`, source, { engine: "v2" });
    expect((await v2Codes(`p${index}`)).sort()).toEqual([...codes, "v2-not-run-here"].sort());
  }
  await project(store, "v1", cases[1][1]);
  expect(await v2Codes("v1")).toEqual([]);
});
