// Decides which fault code, and which hint, a thrown error gets.

import type { FaultCode } from "../../model/projections/projection-status.ts";
import type { RealmFault, UnknownName } from "../protocol.ts";
import { globals, NativeError, NativeProxy } from "./builtins.ts";

type ErrorClassification = Pick<RealmFault, "code" | "unknownName">;

const { construct, getPrototypeOf } = Reflect;

/** Stored outside the errors, so that a source can neither read a classification nor attach one to its own error. */
const classifications = new WeakMap<object, ErrorClassification>();

/** The V8 errors that we can give advice on. They have no code, so they are recognised by class and message. */
const V8_ERRORS: [type: ErrorConstructor, pattern: RegExp, causeOf: (name: string) => ErrorClassification][] = [
  [ReferenceError, /^([\w$]+) is not defined$/, (name) => ({ unknownName: { kind: "undefined-name", name } })],
  [TypeError, /\.([\w$]+) is not a function$/, (name) => ({ unknownName: { kind: "missing-method", name } })],
  [TypeError, /^Cannot read properties of /, () => ({ code: "missing-value" })],
  [SyntaxError, /(?:not valid JSON|of JSON input|JSON at position [^/]+)$/, () => ({ code: "malformed-json" })],
];

/** Creates an error for the runtime to throw. If the source does not catch it, the fault gets this code. */
export function codedError(code: FaultCode, message: string, unknownName?: UnknownName): Error {
  const error = new NativeError(message);
  classifications.set(error, { code, unknownName });
  return error;
}

/**
 * Records the errors that the source constructs, so that none is mistaken for one of V8's. It must be called before the
 * source runs.
 */
export function trackConstructedErrors(): void {
  const markAsUserError = (error: object): object => {
    classifications.set(error, {});
    return error;
  };
  const traps: ProxyHandler<ErrorConstructor> = {
    apply: (type, _, args) => markAsUserError(construct(type, args)),
    construct: (type, args, newTarget) => markAsUserError(construct(type, args, newTarget)),
  };
  for (const type of new Set(V8_ERRORS.map((entry) => entry[0]))) {
    const tracked = new NativeProxy(type, traps);
    globals[type.name] = tracked;
    type.prototype.constructor = tracked;
  }
}

/**
 * Returns an empty object for an error that the source created. It may throw, because reading a property of `thrown`
 * can run the source's code.
 */
export function classifyError(thrown: object): ErrorClassification {
  const known = classifications.get(thrown);
  if (known) return known;
  for (const [type, pattern, classifyMatch] of V8_ERRORS) {
    const match = getPrototypeOf(thrown) === type.prototype && pattern.exec((thrown as Error).message);
    if (match) return classifyMatch(match[1] ?? "");
  }
  return {};
}
