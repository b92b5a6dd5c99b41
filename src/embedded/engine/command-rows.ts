// Constants for the `commands` table, through which other processes send commands to the lock holder.

import type { PlainError } from "../../model/errors.ts";

/** The stages of a command. The stage is stored in the column `taken`. */
export const COMMAND_STAGE = {
  waiting: 0,
  /**
   * An older estui, which has no fence, is executing the command. That version neither records its commit nor notices a
   * withdrawal.
   */
  takenUnfenced: 1,
  /** The command is being executed. The sender can still withdraw it by deleting its row. */
  taken: 2,
  /** Set in the same commit as the command's change, so that the command is never executed twice. */
  committed: 3,
} as const;

/** How long a sender waits without a response or a heartbeat from the lock holder. */
export const COMMAND_TIMEOUT_MS = 10_000;

export const UNKNOWN_OUTCOME_ERROR: PlainError = {
  code: "unavailable",
  message:
    "The process that runs projections accepted the command but did not respond, so it may or may not have taken effect. " +
    "Check the projection before you try again.",
  details: {},
};
