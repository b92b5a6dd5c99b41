import { status } from "@grpc/grpc-js";
import { expect, test } from "vitest";
import { reasonOf } from "../../../src/model/projections/projection-status.ts";
import { translateGrpcError } from "../../../src/remote/connection/grpc-errors.ts";
import { LagMeter } from "../../../src/remote/projections/lag-meter.ts";
import { statusOfJson } from "../../../src/remote/projections/statistics.ts";
import { numbered, openStore } from "../../support/store.ts";

// These messages are worded as KurrentDB 26.2 words them. `estui serve` uses other words, so it cannot stand in here.
const FAULTED_STATUS = statusOfJson({
  status: "Faulted (Enabled)",
  progress: 100,
  position: "$ce-order: 1",
  stateReason:
    "The best-sellers projection failed to process an event.\r\n" +
    "Handler: KurrentDB.Projections.Core.Services.Interpreted.JintProjectionStateHandler\r\n" +
    "Event Position: $ce-order: 2\r\n\r\nMessage:\r\n\r\nCannot read property 'forEach' of undefined",
});
const INVALID_POSITION_DETAILS =
  "Unexpected ReadAllResult: InvalidPosition >> Log record at actual pos 5 has non-positive length: 0.";

test("reduces a server's fault reason to its one-line message", () => {
  expect(reasonOf(FAULTED_STATUS)).toBe("Cannot read property 'forEach' of undefined");
});

test("a faulted projection's progress counts the events it has handled, not those the server has read", async () => {
  const { streams, projections } = await openStore({ runEngine: false });
  await streams.append("order-1", numbered("Placed", 8));
  await projections.create("p", 'fromCategory("order").when({ Placed() {} })');
  const meter = new LagMeter(await projections.definition("p"));
  expect(await meter.measure(FAULTED_STATUS, streams)).toMatchObject({ lag: 6, progress: 25 });
});

test("reports a position in the middle of an event as invalid input", () => {
  const failure = Object.assign(new Error(), { code: status.UNKNOWN, details: INVALID_POSITION_DETAILS });
  expect(translateGrpcError(failure, {}, { verb: "read", stream: "$all" })).toMatchObject({
    code: "invalid",
    message: expect.stringContaining("an event's own position"),
  });
});
