import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { EXAMPLES, examplePath } from "../../src/cli/commands/demo/examples.ts";
import { workspace } from "../cli/workspace.ts";

/** Runs an example with the commands that its documentation shows. */
async function runExample(folder: string) {
  const cli = workspace();
  const projections = EXAMPLES.filter((example) => example.folder === folder).flatMap((example) => example.projections);
  await cli.ok("import", examplePath(folder, "events.ndjson"));
  for (const { name, emit } of projections) {
    await cli.ok("projection", "create", name, examplePath(folder, `${name}.js`), ...(emit ? ["--emit"] : []));
  }
  await cli.run("projection", "state", projections[0]?.name ?? "");
  return {
    ...cli,
    bodies: async (stream: string) => (await cli.json("read", stream)).map((event) => event.data),
    messages: async (stream: string) =>
      (await cli.json("read", stream)).map((event) => `${event.type} in ${event.stream}`),
  };
}

test("the demo lists every example file", () => {
  const listed = EXAMPLES.flatMap(({ folder, projections }) => projections.map(({ name }) => `${folder}/${name}.js`));
  const files = readdirSync("fixtures/examples", { recursive: true, encoding: "utf8" });
  expect(listed.sort()).toEqual(files.filter((file) => file.endsWith(".js")).sort());
});

test("counter: each count is published, and a second projection follows them", async () => {
  const { bodies } = await runExample("counter");
  expect(await bodies("$projections-order-count-result")).toEqual([1, 2, 3, 4, 5].map((orders) => ({ orders })));
  expect(await bodies("milestones")).toEqual([1, 2, 4].map((orders) => ({ orders })));
});

test("total: the named stream has the transformed result, and the state stays in cents", async () => {
  const { bodies, json } = await runExample("total");
  expect((await bodies("revenue")).map(({ total }) => total)).toEqual(["18.00", "72.00", "93.50", "39.50"]);
  expect(await json("projection", "result", "revenue")).toEqual([{ orders: 2, total: "39.50", currency: "EUR" }]);
  expect(await json("projection", "state", "revenue")).toEqual([{ orders: 2, cents: 3950 }]);
});

test("partitioner: readings are linked by the type that their device had at the time", async () => {
  const { bodies } = await runExample("partitioner");
  expect(await bodies("readings-thermometer")).toEqual([{ value: 19.5 }, { value: 12.1 }]);
  expect(await bodies("readings-scale")).toEqual([{ value: 2.4 }]);
  expect(await bodies("readings-unregistered")).toEqual([{ value: 0 }]);
});

test("messaging: routers deliver each message, and the inbox collects the subscribed ones", async () => {
  const { messages, json } = await runExample("messaging");
  expect(await messages("shipping_in")).toEqual([
    "PaymentTaken in payments_out",
    "ItemsPicked in warehouse_out",
    "ReturnApproved in returns_out",
  ]);
  expect(await messages("shipping_out")).toEqual(["ParcelSent in shipping_out"]);
  expect(await messages("mailer_in")).toEqual(["SendTrackingMail in mailer_in"]);
  expect(await json("read", "payments_in")).toMatchObject([{ type: "RefundOrder", data: { order: 1, cents: 4200 } }]);
  expect(await json("read", "returns_out")).toMatchObject([
    { type: "ReturnApproved" },
    { type: "ReturnRefused", metadata: { clerk: "ines" } },
  ]);
});

test("fault: the projection faults on the gift card, and resumes after the fix that its comment suggests", async () => {
  const { json, pipe } = await runExample("fault");
  expect(await json("projection", "status", "best-sellers")).toMatchObject([
    { health: "faulted", fault: { line: 6, event: { stream: "order-23" } } },
  ]);
  expect(await json("projection", "state", "best-sellers")).toEqual([{ tyre: 3, bell: 1 }]);
  const fixedSource = readFileSync(examplePath("fault", "best-sellers.js"), "utf8").replace("lines.for", "lines?.for");
  await pipe(fixedSource, "projection", "update", "best-sellers", "-");
  expect(await json("projection", "state", "best-sellers")).toEqual([{ tyre: 3, bell: 2 }]);
});
