import { expect, test } from "vitest";
import { healthOf } from "../../../src/model/projections/projection-status.ts";
import { stallFinding } from "../../../src/ops/projections/explain/stall.ts";
import { statusOfJson } from "../../../src/remote/projections/statistics.ts";

const statusAtEnd = (status) => ({ ...statusOfJson({ status, mode: "Continuous", progress: 100 }), lag: 0 });

test.for(["Running", "Running/Paused"])("%s with no lag has caught up", (status) => {
  expect(healthOf(statusAtEnd(status))).toBe("caught-up");
});

test.for(["Starting/Initial", "Running/Subscribed", "Running/FaultedStopping", "Stopping/Running"])(
  "%s has not caught up, even with no lag",
  (status) => expect(healthOf(statusAtEnd(status))).toBe("catching-up"),
);

test.for([
  ["Loaded", "wedged"],
  ["Prepared/Initial", "wedged"],
  ["LoadingStopped/Stopped", "wedged"],
  ["Hibernating", "unknown-status"],
  ["Running/Hibernating", "unknown-status"],
  ["", "unknown-status"],
])("the status %j is never healthy, and is explained as %s", ([status, code]) => {
  expect([healthOf(statusAtEnd(status)), stallFinding(statusAtEnd(status), "server").code]).toEqual(["stalled", code]);
});
