import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EXAMPLES } from "../../../src/cli/commands/demo/examples.ts";
import { RECEIPTS_GROUP } from "../../../src/cli/commands/demo/receipts.ts";
import { parkedMessages } from "../../support/parked-messages.ts";
import { bodies, openStore } from "../../support/store.ts";
import { parseJsonLines, workspace } from "../workspace.ts";

test("the demo runs every example under traffic, shows one fault, and removes its store", async () => {
  const cli = workspace();
  const demo = cli.startInTerminal(["demo"]);
  await expect.poll(demo.text).toContain("best-sellers");
  const db = join(cli.tempFolder, readdirSync(cli.tempFolder)[0] ?? "", "demo.db");
  const faults = async () => {
    const rows = parseJsonLines((await cli.run("projection", "list", "--json", "--db", db)).stdout);
    return { projections: rows.length, faulted: rows.filter((row) => row.health === "faulted").map((row) => row.name) };
  };
  await expect
    .poll(faults)
    .toEqual({ projections: EXAMPLES.flatMap((example) => example.projections).length, faulted: ["best-sellers"] });
  const tail = cli.start(["tail", "mailer_in", "--last", "0", "--read-only", "--db", db]);
  await expect.poll(() => tail.output.stdout).toContain("SendTrackingMail");
  tail.child.kill();
  await tail.done;

  demo.pty.write("q");
  expect(await demo.done).toBe(0);
  expect([...cli.listFiles(), ...readdirSync(cli.tempFolder)]).toEqual([]);
});

test("the demo parks messages for two reasons, and delivers them when they are replayed", async () => {
  const cli = workspace();
  const demo = cli.startInTerminal(["demo", "--db", "demo.db", "--rate", "0"]);
  await expect.poll(demo.text).toContain("best-sellers");
  const store = await openStore({ path: join(cli.folder, "demo.db"), access: "existing", runEngine: false });
  const status = () => store.subscriptions.status(RECEIPTS_GROUP);
  await expect.poll(status).toMatchObject({ parked: 7, lag: 0, consumers: [{ name: "demo mailer" }] });
  const reasons = (await parkedMessages(store, RECEIPTS_GROUP)).map(({ reason }) => reason);
  expect([new Set(reasons).size, new Set(reasons.map((reason) => reason.replace(/\d+/g, ""))).size]).toEqual([6, 2]);
  expect(await bodies(store, "receipts_out")).toHaveLength(33);

  await store.subscriptions.replayParked(RECEIPTS_GROUP);
  await expect.poll(() => bodies(store, "receipts_out")).toHaveLength(40);
  await expect.poll(status).toMatchObject({ parked: 0, lag: 0 });

  await store.subscriptions.delete(RECEIPTS_GROUP);
  demo.pty.write("q");
  expect(await demo.done).toBe(0);
});

test("the demo uses a new --db file and removes it on a signal, but rejects an existing file", async () => {
  const cli = workspace();
  const rejected = cli.startInTerminal(["demo", "--db", cli.write("mine.db", "")]);
  expect(await rejected.done).toBe(2);

  const demo = cli.startInTerminal(["demo", "--db", "new.db"]);
  await expect.poll(demo.text).toContain("new.db");
  expect(existsSync(join(cli.folder, "new.db"))).toBe(true);
  demo.pty.kill("SIGTERM");
  expect(await demo.done).toBe(0);
  expect(cli.listFiles()).toEqual(["mine.db"]);
  await expect.poll(demo.text).toContain("\x1b[?1049l");
});
