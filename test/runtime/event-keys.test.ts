import { expect, onTestFinished, test } from "vitest";
import { Stepper } from "../../src/ops/debugger/stepper.ts";
import { event, openStore } from "../support/store.ts";

// The recorded cases in handlers.yaml have the rules for an event's own keys. These tests are about the debugger.
async function stepping(source, given = event("A", { n: 1 }, { m: 1 })) {
  const store = await openStore({ runEngine: false });
  await store.streams.append("in", [given]);
  const stepper = await Stepper.open(store, { source });
  onTestFinished(() => stepper.close());
  await stepper.goTo(0);
  return stepper;
}

async function pausedIn(stepper) {
  const session = await stepper.stepInto({ lines: [] });
  onTestFinished(() => session.close());
  return session;
}

const SOURCE = "fromStream('in').when({ A(s, e) {\n s.n = 1\n} })";

test("a pause shows an event with its body, and leaves its keys as they were", async () => {
  const session = await pausedIn(await stepping(SOURCE));
  expect(session.pause.variables.find(({ name }) => name === "e").value).toContain('"body":{"n":1}');
  expect(JSON.parse(await session.evaluate("e"))).toMatchObject({ body: { n: 1 }, metadata: { m: 1 } });
  expect(await session.evaluate("['body' in e, 'metadata' in e]")).toBe("[false,false]");
});

test("a pause shows an event whose metadata is malformed", async () => {
  const session = await pausedIn(await stepping(SOURCE, { ...event("A"), metadata: Buffer.from("{oops") }));
  expect(JSON.parse(await session.evaluate("e"))).toMatchObject({ body: {}, metadataRaw: "{oops" });
});

test("an expression on a step gives the whole event", async () => {
  const stepper = await stepping(SOURCE);
  expect(JSON.parse(await stepper.evaluate("event"))).toMatchObject({ body: { n: 1 }, metadata: { m: 1 } });
});
