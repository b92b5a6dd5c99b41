import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EXAMPLES } from "../../../src/cli/commands/demo/examples.ts";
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
