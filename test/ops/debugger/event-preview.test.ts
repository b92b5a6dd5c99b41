import { expect, test } from "vitest";
import { event, openStore } from "../../support/store.ts";
import { openLineSession, openStepper } from "./open-stepper.ts";

// How the debugger shows an event. The rules for an event's own keys are tested by the recorded cases in handlers.yaml.

async function stepperAtEvent(source, input = event("A", { n: 1 }, { m: 1 })) {
  const store = await openStore({ runEngine: false });
  await store.streams.append("in", [input]);
  const stepper = await openStepper(store, source);
  await stepper.goTo(0);
  return stepper;
}

const SOURCE = "fromStream('in').when({ A(s, e) {\n s.n = 1\n} })";

test("a pause shows an event with its body, and does not change the event's keys", async () => {
  const session = await openLineSession(await stepperAtEvent(SOURCE));
  expect(session.pause.variables.find(({ name }) => name === "e").value).toContain('"body":{"n":1}');
  expect(JSON.parse(await session.evaluate("e"))).toMatchObject({ body: { n: 1 }, metadata: { m: 1 } });
  expect(await session.evaluate("['body' in e, 'metadata' in e]")).toBe("[false,false]");
});

test("a pause shows an event whose metadata is malformed", async () => {
  const session = await openLineSession(
    await stepperAtEvent(SOURCE, { ...event("A"), metadata: Buffer.from("{oops") }),
  );
  expect(JSON.parse(await session.evaluate("e"))).toMatchObject({ body: {}, metadataRaw: "{oops" });
});

test("evaluating `event` at a step returns all of its fields", async () => {
  const stepper = await stepperAtEvent(SOURCE);
  expect(JSON.parse(await stepper.evaluate("event"))).toMatchObject({ body: { n: 1 }, metadata: { m: 1 } });
});
