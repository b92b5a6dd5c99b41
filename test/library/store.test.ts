import { expect, onTestFinished, test } from "vitest";
import { foldProjection, openStore } from "../../src/index.ts";

test.each([
  [["a", { data: 1 }], "needs a type"],
  [["a", "Placed"], "needs a type"],
  [["a", { type: "T", data: { n: 1n } }], "serialize a BigInt"],
  [["a", { type: "T", metadata: () => {} }], "JSON values or bytes"],
  [[undefined, { type: "T" }], "needs a name"],
  [["a", { type: "T" }, "no_stream"], '"no-stream"'],
  [["a", { type: "T" }, 0n], "not a BigInt"],
])("append rejects an invalid argument from plain JavaScript and says why: %#", async (args, cause) => {
  const store = await openStore(":memory:", { runProjections: false });
  onTestFinished(() => store.close());
  await expect(store.append(...args)).rejects.toMatchObject({
    code: "invalid",
    message: expect.stringContaining(cause),
  });
});

test("foldProjection rejects an event that has no stream", async () => {
  await expect(foldProjection("fromAll().when({})", [{ type: "T" }])).rejects.toMatchObject({ code: "invalid" });
});
