import { expect, test } from "vitest";
import { serveStore } from "../../support/server.ts";
import { event, project } from "../../support/store.ts";
import { workspace } from "../workspace.ts";

test("history shows who deployed a version, as text, where a tool recorded it", async () => {
  const { store, url } = await serveStore();
  await project(store, "n", 'fromStream("a").when({})');
  const stamps = [
    { tool: "Gaffer", tool_version: "1.2", operation: "deploy", revision: "4f2a+changes", actor: "ada\x1b[2J\nx" },
    { tool: "Gaffer", actor: { name: "ada" } },
    { actor: "ada" },
  ];
  const updates = stamps.map((stamp, n) => event("$ProjectionUpdated", { version: n + 1, query: `// ${n}` }, stamp));
  await store.streams.append("$projections-n", updates);
  const cli = workspace();
  const command = ["--url", url, "projection", "history", "n"];
  const [text, versions] = await Promise.all([cli.ok(...command), cli.json(...command)]);
  expect(text).toContain("\ndeploy by ada␛[2J␊x with Gaffer 1.2, revision 4f2a+changes\n");
  expect(text).toContain("\nwritten with Gaffer\n");
  expect(versions.map(({ deployment }) => deployment)).toEqual([
    null,
    { tool: "Gaffer", toolVersion: "1.2", operation: "deploy", revision: "4f2a+changes", actor: stamps[0].actor },
    { tool: "Gaffer", toolVersion: null, operation: null, revision: null, actor: null },
    null,
  ]);
});
