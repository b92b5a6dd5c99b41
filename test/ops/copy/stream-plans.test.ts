import { expect, test } from "vitest";
import { planStream, StreamPlanCache } from "../../../src/ops/copy/stream-plan.ts";
import { numbered, openStore } from "../../support/store.ts";

test("evicts the plans of streams not seen recently, but never a plan with pending metadata", async () => {
  const [source, target] = await Promise.all([openStore({ runEngine: false }), openStore({ runEngine: false })]);
  for (const stream of ["cut", "a", "b", "c"]) await source.streams.append(stream, numbered("T", 2));
  await source.streams.setMetadata("cut", '{"$tb":1}');
  const planned: string[] = [];
  const plans = new StreamPlanCache((stream) => {
    planned.push(stream);
    return planStream(source.streams, target.streams, stream, { rebuildsEmitted: true });
  }, 1);
  for (const stream of ["cut", "a", "a", "b", "c"]) await plans.getAll([stream]);
  expect(Object.fromEntries(await plans.getAll(["cut", "a", "c"]))).toMatchObject({
    cut: { from: 1, metadata: { json: '{"$tb":1}' } },
    a: { from: 0 },
  });
  expect(planned).toEqual(["cut", "a", "b", "c", "a"]);
});
