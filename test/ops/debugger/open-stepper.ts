import { onTestFinished } from "vitest";
import { Stepper } from "../../../src/ops/debugger/stepper.ts";

/**
 * Opens a stepper that is closed with the test. Its timeout is by default too long to reach, because on a busy machine
 * a short one ends line sessions, and reloads the source, which resets top-level variables.
 */
export async function openStepper({ streams }, source, timeoutMs = 3_600_000) {
  const projections = { config: async () => ({ projectionExecutionTimeout: timeoutMs }) };
  const stepper = await Stepper.open({ streams, projections }, { source, name: "p" });
  onTestFinished(() => stepper.close());
  return stepper;
}

/** Starts line debugging of the stepper's current step. The session is closed with the test. */
export async function openLineSession(stepper, lines = []) {
  const session = await stepper.stepInto({ lines });
  onTestFinished(() => session?.close());
  return session;
}
