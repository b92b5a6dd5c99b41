import type { FaultCode } from "../../model/projections/projection-status.ts";
import type { Mistake, RealmFault } from "../protocol.ts";
import { globals, NativeError, NativeProxy } from "./builtins.ts";

type ErrorCause = Pick<RealmFault, "code" | "mistake">;

const { construct, getPrototypeOf } = Reflect;

/** Kept apart from the errors themselves, so that a source can neither read a cause nor give one to its own error. */
const causes = new WeakMap<object, ErrorCause>();

/** The errors of V8 that we can give advice on. V8 gives them no code, so they are known by class and message. */
const V8_ERRORS: [type: ErrorConstructor, pattern: RegExp, causeOf: (name: string) => ErrorCause][] = [
  [ReferenceError, /^([\w$]+) is not defined$/, (name) => ({ mistake: { kind: "undefined-name", name } })],
  [TypeError, /\.([\w$]+) is not a function$/, (name) => ({ mistake: { kind: "missing-method", name } })],
  [TypeError, /^Cannot read properties of /, () => ({ code: "missing-value" })],
  [SyntaxError, /(?:not valid JSON|of JSON input|JSON at position [^/]+)$/, () => ({ code: "malformed-json" })],
];

/** An error for the runtime to throw. If the source does not catch it, the fault has this code. */
export function codedError(code: FaultCode, message: string, mistake?: Mistake): Error {
  const error = new NativeError(message);
  causes.set(error, { code, mistake });
  return error;
}

/** Records the errors that the source constructs, so that none is taken for one of V8's. Call it before the source runs. */
export function trackConstructedErrors(): void {
  const withoutCause = (error: object): object => {
    causes.set(error, {});
    return error;
  };
  const traps: ProxyHandler<ErrorConstructor> = {
    apply: (type, _, args) => withoutCause(construct(type, args)),
    construct: (type, args, newTarget) => withoutCause(construct(type, args, newTarget)),
  };
  for (const type of new Set(V8_ERRORS.map((entry) => entry[0]))) {
    const tracked = new NativeProxy(type, traps);
    globals[type.name] = tracked;
    type.prototype.constructor = tracked;
  }
}

/** Empty for whatever the source threw by itself. It may throw, as it reads a value that came from the source. */
export function causeOf(thrown: object): ErrorCause {
  const known = causes.get(thrown);
  if (known) return known;
  for (const [type, pattern, causeOfMatch] of V8_ERRORS) {
    const match = getPrototypeOf(thrown) === type.prototype && pattern.exec((thrown as Error).message);
    if (match) return causeOfMatch(match[1] ?? "");
  }
  return {};
}
