import { expect, test } from "vitest";
import { projectionNotFoundError, streamNotFoundError } from "../../../src/model/backend-errors.ts";
import { errorWithAdvice, fromPlainError, toPlainError } from "../../../src/model/errors.ts";
import { prefixError } from "../../../src/ops/prefix-error.ts";
import { adviceAsKeys, errorText } from "../../../src/tui/text/advice.ts";

test.for([
  [{ action: { kind: "start", projection: "v1.2" } }, "Press s to start it."],
  [{ action: { kind: "start", projection: "$by_category" } }, "Select $by_category, and press s."],
  [{ action: { kind: "debug-fault", projection: "it's. So" } }, "Press d to see it happen."],
  [{ purpose: "Fix the source", action: { kind: "update", projection: "a" } }, "Fix the source: press e."],
  [
    { purpose: "Allow it", action: { kind: "allow-emits", projection: "-y" } },
    "Allow it: press c, and tick emitEnabled.",
  ],
  [{ action: { kind: "read-stream", stream: "$projections-a-skipped" } }, "Open the stream $projections-a-skipped."],
  [{ action: { kind: "restart-subsystem" } }, "Run estui projection restart-subsystem."],
])("words the advice %j for the console", ([step, text]) => {
  expect(adviceAsKeys([step])).toBe(text);
});

test("an error's advice names a key, also after the error has crossed threads or been given a prefix", () => {
  const copied = fromPlainError(structuredClone(toPlainError(streamNotFoundError("a"))));
  expect(errorText(copied)).toBe('There is no stream "a". Press 1 to list the streams.');
  expect(errorText(prefixError("b.js", projectionNotFoundError("b")))).toBe(
    'b.js: There is no projection "b". Press 2 to list them.',
  );
});

test("a user's text that looks like a command or a replacement pattern stays as it is", () => {
  expect(errorText(new Error("Run estui projection start a."))).toBe("Run estui projection start a.");
  const error = errorWithAdvice("invalid", "No.", [{ action: { kind: "read-stream", stream: "$$a$&" } }]);
  expect(errorText(error)).toBe("No. Open the stream $$a$&.");
});
