// Errors that more than one backend raises. They are built here so that the wording is the same everywhere.

import type { BackendInfo, Capability } from "./backend.ts";
import { EstuiError, errorWithAdvice } from "./errors.ts";
import type { ExpectedRevision } from "./streams/events.ts";
import { describedStreamOf } from "./streams/stream-names.ts";

export function streamNotFoundError(stream: string): EstuiError {
  return errorWithAdvice(
    "stream-not-found",
    `There is no stream "${stream}".`,
    [{ action: { kind: "list-streams" } }],
    {
      stream,
    },
  );
}

export function streamTombstonedError(stream: string): EstuiError {
  const message = `The stream "${describedStreamOf(stream)}" was deleted permanently, and its name cannot be used again.`;
  return new EstuiError("stream-deleted", message, { stream });
}

export function streamSoftDeletedError(stream: string): EstuiError {
  const message = `The stream "${stream}" was deleted, but it was expected to exist. Nothing was written.`;
  return new EstuiError("stream-deleted", message, { stream });
}

/**
 * The expected revision `any` fails in only two cases: a soft delete of a missing stream, and an append that repeats an
 * earlier one and adds more events.
 */
export function wrongRevisionError(stream: string, actualRevision: number, expected: ExpectedRevision): EstuiError {
  const actual = actualRevision < 0 ? "does not exist" : `is at revision ${actualRevision}`;
  const conflicts = {
    exists: "it was expected to",
    "no-stream": "it was expected not to exist",
    any:
      actualRevision < 0
        ? "only one that exists can be deleted"
        : "this append repeats an earlier one and then adds to it",
  };
  const conflict = typeof expected === "number" ? `revision ${expected} was expected` : conflicts[expected];
  const message = `The stream "${stream}" ${actual}, but ${conflict}. Nothing was written.`;
  return new EstuiError("wrong-revision", message, { stream, actualRevision });
}

export function projectionNotFoundError(name: string): EstuiError {
  return errorWithAdvice("not-found", `There is no projection "${name}".`, [{ action: { kind: "list-projections" } }]);
}

export function nameTakenError(name: string): EstuiError {
  return new EstuiError("name-taken", `There is a projection "${name}" already. Update it, or choose another name.`);
}

export function mustBeStoppedError(name: string, purpose: string): EstuiError {
  return new EstuiError("wrong-state", `The projection "${name}" has not been stopped. Stop it ${purpose}.`);
}

export function assertAvailable({ unavailable }: BackendInfo, capability: Capability): void {
  const reason = unavailable[capability];
  if (reason !== undefined) throw new EstuiError("unsupported", reason);
}

export function wrongPasswordError(): EstuiError {
  return new EstuiError("wrong-password", "The user name or the password is wrong.");
}
