import { status } from "@grpc/grpc-js";
import { expect, test } from "vitest";
import { reasonOf } from "../../../src/model/projections/projection-status.ts";
import { errorOfCall } from "../../../src/remote/connection/grpc-errors.ts";
import { LagMeter } from "../../../src/remote/projections/lag-meter.ts";
import { statusOfJson } from "../../../src/remote/projections/statistics.ts";
import { numbered, openStore } from "../../support/store.ts";

// As KurrentDB 26.2 words these. `estui serve` does otherwise, so it cannot stand in for it here.
const FAULTED = statusOfJson({
  status: "Faulted (Enabled)",
  progress: 100,
  position: "$ce-order: 1",
  stateReason:
    "The best-sellers projection failed to process an event.\r\n" +
    "Handler: KurrentDB.Projections.Core.Services.Interpreted.JintProjectionStateHandler\r\n" +
    "Event Position: $ce-order: 2\r\n\r\nMessage:\r\n\r\nCannot read property 'forEach' of undefined",
});
const BAD_POSITION =
  "Unexpected ReadAllResult: InvalidPosition >> Log record at actual pos 5 has non-positive length: 0.";

test("a server's fault is told on one line", () => {
  expect(reasonOf(FAULTED)).toBe("Cannot read property 'forEach' of undefined");
});

test("a faulted projection's progress is what it has handled, not what was read for it", async () => {
  const { streams, projections } = await openStore({ runEngine: false });
  await streams.append("order-1", numbered("Placed", 8));
  await projections.create("p", 'fromCategory("order").when({ Placed() {} })');
  const meter = new LagMeter(streams, await projections.definition("p"));
  expect(await meter.measure(FAULTED)).toMatchObject({ lag: 6, progress: 25 });
});

test("a position within an event is bad input", () => {
  const failure = Object.assign(new Error(), { code: status.UNKNOWN, details: BAD_POSITION });
  expect(errorOfCall(failure, {}, { verb: "read", stream: "$all" })).toMatchObject({
    code: "invalid",
    message: expect.stringContaining("an event's own position"),
  });
});
