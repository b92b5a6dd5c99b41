import type { PlainError } from "../../model/errors.ts";

/** How far a command in the `commands` table has got. It is stored in the column `taken`. */
export const STAGE = {
  waiting: 0,
  /** An estui without the fence is carrying it out. That one neither says when it commits nor notices a withdrawal. */
  takenUnfenced: 1,
  /** Being carried out. The sender can still withdraw it, by deleting its row. */
  taken: 2,
  /** Set in the commit that makes the command's change, so that it is never carried out again. */
  committed: 3,
} as const;

/** How long a sender waits with no sign of life from the process that runs projections. */
export const COMMAND_TIMEOUT_MS = 10_000;

/** A command matters only to processes that are running, and a power cut ends those. */
export const NOT_DURABLE = { durable: false };

export const UNKNOWN_OUTCOME: PlainError = {
  code: "unavailable",
  message:
    "The process that runs projections took the command and gave no answer, so it may or may not have taken effect. " +
    "Check the projection before you try again.",
  details: {},
};
