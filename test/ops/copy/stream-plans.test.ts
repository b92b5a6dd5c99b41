import { expect, test } from "vitest";
import { planStream, StreamPlans } from "../../../src/ops/copy/stream-plan.ts";
import { numbered, openStore } from "../../support/store.ts";

test("a copy forgets the plans of streams that it has not met lately, but never their metadata", async () => {
  const [source, target] = await Promise.all([openStore({ runEngine: false }), openStore({ runEngine: false })]);
  for (const stream of ["cut", "a", "b", "c"]) await source.streams.append(stream, numbered("T", 2));
  await source.streams.setMetadata("cut", '{"$tb":1}');
  const made: string[] = [];
  const plans = new StreamPlans((stream) => {
    made.push(stream);
    return planStream(source.streams, target.streams, stream, { rebuildsEmitted: true });
  }, 1);
  for (const stream of ["cut", "a", "a", "b", "c"]) await plans.of([stream]);
  expect(Object.fromEntries(await plans.of(["cut", "a", "c"]))).toMatchObject({
    cut: { from: 1, metadata: { json: '{"$tb":1}' } },
    a: { from: 0 },
  });
  expect(made).toEqual(["cut", "a", "b", "c", "a"]);
});
