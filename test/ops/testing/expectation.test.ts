import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { mismatchesOf } from "../../../src/ops/testing/compare.ts";
import { readExpectation } from "../../../src/ops/testing/expectation.ts";

const parseExpectation = (text: string) =>
  readExpectation({ name: "f", open: () => Readable.from([Buffer.from(text)]) });

test.each([
  ['{"state":{"a":1,"b":"é"}}', '{"b":"\\u00e9","a":1.0}', []],
  ['[{"state":9007199254740993}]', "9007199254740992", ["state"]],
  ['{"state":{"a b":[1,null]}}', '{"a b":["1"]}', ['state["a b"][0]', 'state["a b"][1]']],
  ['{"state":{"__proto__":1}}', "{}", ["state.__proto__"]],
  ["", "{}", [""]],
  ['{"emitted":[]}', "{}", []],
])("finds the paths at which the expectation %s differs from the state %s", async (expected, state, paths) => {
  const mismatches = mismatchesOf(await parseExpectation(expected), {
    partitions: [{ partition: "", state }],
    emits: [],
  });
  expect([...mismatches].map(({ path }) => path)).toEqual(paths);
});

test.each([
  ['{"state":1}\n{"state":', /line 2: This is not valid JSON/],
  ['[\n{"state":1},\n{"state":2}]', /line 3: .* twice/],
  ["{}", /must be an object with a key/],
  ['{"partition":1}', /must be a string/],
  ['{"emitted":{}}', /must be a list/],
  ["[".repeat(600), /too deeply/],
])("rejects a malformed expectation: %#", async (text, cause) => {
  await expect(parseExpectation(text)).rejects.toMatchObject({
    code: "invalid",
    message: expect.stringMatching(cause),
  });
});
