import type { Fault, FaultCode } from "../../../model/projections/projection-status.ts";

/**
 * The messages of estui 0.1.0, which stored faults without a code. `estui serve` gives no code either, as a server's
 * statistics have no place for one. Each pattern matches from the start of a message, so that a handler's error does not
 * match because of a few words in it.
 */
const FAULT_PATTERNS: [code: FaultCode, pattern: RegExp][] = [
  ["emit-disabled", /^'emit' is not allowed: set emitEnabled/],
  ["emit-target-taken", /^It cannot write to ".*"\. (Multiple projections emitting|It has been written to from the)/s],
  ["emit-target-deleted", /^It cannot write to ".*"\. The stream ".*" was deleted/s],
  ["timeout", /^It took longer than the \d+ ms that projectionExecutionTimeout allows/],
  ["event-order", /^Event number \d+ was expected in the stream .* out-of-order events are set to fault$/s],
  ["unsupported-feature", /^Unrecognized option: \S+\. (Did you mean|The options are|Call outputState)/],
  ["unsupported-feature", /^(fromStreamsMatching is not defined on a|Event reordering requires .* Add processingLag)/],
  ["duplicate-handler", /^.* has a handler already\. Merge the two$/s],
  ["bad-link", /^Invalid link to event: linkTo takes the event/],
  ["emit-in-init", /^\$init has no event to be the cause of /],
  ["bad-emit", /^(emit|linkTo|linkStreamTo) needs \d arguments, and got \d$/],
  [
    "bad-emit",
    /^The [a-z ]+ (given to|of) (emit|linkTo|linkStreamTo) must be (a string, and not blank|an object, not)/,
  ],
  ["state-not-json", /^The (state|shared state|result|\w+ given to \w+) (refers to itself, or nests|holds a Symbol,)/],
  ["too-large", /^The (state|shared state|result|emitted event|source) is over the limit of 16 MiB/],
  ["too-large", /^(It used more memory than the limit of \d+ MiB|The sandbox process ended \(out of memory\))$/],
  ["malformed-json", /^(Unexpected token .*|".*") is not valid JSON$|^Unexpected end of JSON input$/s],
  ["malformed-json", /^(Unexpected|Expected|Unterminated|Bad|No number|Exponent part) .* JSON at position \d+/],
  ["missing-value", /^Cannot read properties of (undefined|null)( \(reading '.*'\))?$/s],
];

/** Returns the most likely code of a fault that has none. */
export function guessFaultCode({ message, event }: Fault): FaultCode {
  return FAULT_PATTERNS.find(([, pattern]) => pattern.test(message))?.[0] ?? (event ? "handler-threw" : "faulted");
}
