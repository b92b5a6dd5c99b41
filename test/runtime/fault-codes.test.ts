import { describe, expect, test } from "vitest";
import { faultText } from "../../src/model/projections/projection-status.ts";
import { faultFinding } from "../../src/ops/projections/explain/faults.ts";
import { statusOfJson } from "../../src/remote/projections/statistics.ts";
import { recordedCases } from "../conformance/cases.ts";
import { event, openStore, project } from "../support/store.ts";

const sourceWithHandler = (body) => `fromStream('in').when({ A(s, e) { ${body} } })`;
const findingCode = (status) => faultFinding(status, false).code;
const codeOfReason = (stateReason) => findingCode(statusOfJson({ status: "Faulted (Enabled)", stateReason }));

async function storeWithEvent() {
  const store = await openStore();
  await store.streams.append("in", [{ ...event("A"), metadata: Buffer.from("{oops") }]);
  return store;
}

const FAULTING_SOURCES = [
  ["emit-disabled", sourceWithHandler("emit('out', 'B', {})"), { emit: false }],
  ["timeout", sourceWithHandler("for (;;);")],
  ["unsupported-feature", "options({ turbo: true })"],
  ["duplicate-handler", "fromAll().when({ A() {} }); on_event('A', () => {})"],
  ["bad-link", sourceWithHandler("linkTo('out', e.body)")],
  ["emit-in-init", "fromStream('in').when({ $init() { emit('out', 'B', {}) }, A() {} })"],
  ["bad-emit", sourceWithHandler("emit('out')")],
  ["bad-emit", sourceWithHandler("try { emit('out', 'B', 1) } catch {}")],
  ["state-not-json", sourceWithHandler("s.self = s")],
  ["state-not-json", sourceWithHandler("s.tag = Symbol()")],
  ["too-large", sourceWithHandler("s.text = 'x'.repeat(2e7)")],
  ["malformed-json", sourceWithHandler("e.metadata")],
  ["malformed-json", sourceWithHandler("JSON.parse('')")],
  ["malformed-json", sourceWithHandler("JSON.parse('oops')")],
  ["missing-value", sourceWithHandler("e.body.customer.name")],
  ["faulted", "fromAll().when({"],
];

test.for(FAULTING_SOURCES)("%s is the code for %s", async ([code, source, options]) => {
  const store = await storeWithEvent();
  const status = await project(store, "p", source, { emit: true, ...options });
  expect([status.fault.code, findingCode(status)]).toEqual([code, code]);

  const storedWithoutCode = { ...status, fault: { ...status.fault, code: undefined } };
  expect(findingCode(storedWithoutCode)).toBe(code);
  expect(codeOfReason(status.stateReason)).toBe(code);

  const copy = await project(store, "copy", sourceWithHandler(`throw Error(${JSON.stringify(status.fault.message)})`));
  expect([copy.fault.message, findingCode(copy)]).toEqual([status.fault.message, "handler-threw"]);
});

test.for([
  ["throw new TypeError(message)", "Cannot read properties of undefined (reading 'name')"],
  ["throw SyntaxError(message)", "Unexpected end of JSON input"],
  ["throw new ReferenceError(message)", "console is not defined"],
  ["throw new (class extends TypeError {})(message)", "order.when is not a function"],
  ["try { null.a } catch (error) { throw new error.constructor(message) }", "Cannot read properties of null"],
  ["throw Object.assign(Error(message), { code: 'too-large' })", "Unrecognized option: turbo"],
  ["throw message", "emit is not defined"],
])("%s is the handler's own error, and gets no hint", async ([statement, message]) => {
  const source = sourceWithHandler(`const message = ${JSON.stringify(message)}; ${statement}`);
  const { fault } = await project(await storeWithEvent(), "p", source);
  expect(fault).toMatchObject({ code: "handler-threw", message });
});

test("tracking constructed errors does not break instanceof, constructor or name", async () => {
  const store = await storeWithEvent();
  const source = sourceWithHandler(`class Mine extends TypeError {}
    try { null.a } catch (error) {
      return [error instanceof TypeError, error.constructor === TypeError, new Mine() instanceof Mine, TypeError('a').name]
    }`);
  await project(store, "p", source);
  expect(JSON.parse(await store.projections.state("p"))).toEqual([true, true, true, "TypeError"]);
});

describe("when only the text of a fault is known", () => {
  const toServerReason = (message) =>
    `The p projection failed to process an event.\r\nHandler: H\r\nEvent Position: in: 0\r\n\r\nMessage:\r\n\r\n${message}`;

  test.for([
    "order is over the limit of 500",
    "the courier took too long",
    "the warehouse is out of memory sticks",
    "concurrency violation on order 7",
    "the draft cannot be saved",
    "name must be a string, and not blank",
    "processingLag is missing from the order",
    "Invalid event order for this customer",
    "Cannot read properties file",
    "the payload is not valid JSON",
  ])("%j is a handler's error", (message) => {
    const fault = { message, line: 1, column: 2, event: { stream: "in", revision: 0, type: "A" } };
    const codes = [codeOfReason(toServerReason(message)), codeOfReason(faultText(fault)), findingCode({ fault })];
    expect([...codes, codeOfReason(message)]).toEqual(["handler-threw", "handler-threw", "handler-threw", "faulted"]);
  });

  test("a server's own message counts as a handler's error when it comes from inside a handler", () => {
    const message = "'emit' is not allowed by the projection/configuration/mode";
    expect([codeOfReason(message), codeOfReason(toServerReason(message))]).toEqual(["emit-disabled", "handler-threw"]);
  });

  const recordedTexts = recordedCases.flatMap(({ steps }) => steps.flatMap(({ seen }) => seen ?? []));

  test.for([
    ["emit-disabled", "'emit' is not allowed"],
    ["emit-target-deleted", "Cannot emit events"],
    ["emit-target-taken", "Multiple projections"],
    ["emit-target-taken", "from the outside"],
    ["timeout", "took too long"],
    ["event-order", "Invalid event order"],
    ["unsupported-feature", "Unrecognized option"],
    ["duplicate-handler", "same key"],
    ["bad-link", "Invalid link"],
    ["emit-in-init", "causedByTag"],
    ["bad-emit", "number of parameters"],
    ["bad-emit", "expected (Parameter"],
    ["state-not-json", "outside the bounds"],
    ["empty-partition-key", "Partition ''"],
    ["malformed-json", "in JSON at"],
    ["missing-value", "Cannot read"],
  ])("%s is the code for a node's recorded texts with %j", ([code, words]) => {
    const codes = recordedTexts.filter((text) => text.includes(words)).map(codeOfReason);
    expect([...new Set(codes)]).toEqual([code]);
  });

  test.for([
    ["emit-target-taken", "It has been written to from the outside. Delete that stream, or write to another"],
    ["emit-target-taken", "Multiple projections emitting to the same stream: a projection that has been deleted wrote"],
    ["emit-target-deleted", 'The stream "out" was deleted for good, and its name cannot be used again'],
  ])("%s is the code for a stored fault about a rejected write", ([code, cause]) => {
    expect(findingCode({ fault: { message: `It cannot write to "out". ${cause}` } })).toBe(code);
  });
});
