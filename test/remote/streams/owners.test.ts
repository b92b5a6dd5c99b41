import { expect, test } from "vitest";
import { expectRefusal, workspace } from "../../cli/workspace.ts";
import { bodies, event, project } from "../../support/store.ts";
import { strictNode } from "../../support/strict-node.ts";

test("rejects writes to an emitted stream even if the user may not look up which projection owns it", async () => {
  const [{ store, urlFor }, here] = [await strictNode(), workspace()];
  await store.streams.append("in", [event("A")]);
  await project(store, "p", "fromStream('in').when({ A() { emit('out', 'B', { n: 1 }) } })", { emit: true });
  const asOps = ["--url", urlFor("ops")];
  here.write("one.ndjson", '{"stream":"out","type":"X"}');
  for (const args of [
    ["append", "out", "X"],
    ["import", "one.ndjson"],
    ["stream", "delete", "out", "--yes"],
  ])
    expectRefusal(await here.run(...args, ...asOps), 3, 'A projection writes "out"');
  expect(await bodies(store, "out")).toEqual([{ n: 1 }]);
  await here.ok("append", "in", "X", ...asOps);
  await here.ok("append", "out", "X", "--force", ...asOps);
});
