import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EXAMPLES } from "../../../src/cli/commands/demo/examples.ts";
import { jsonLines, workspace } from "../workspace.ts";

test("the demo runs every example under traffic, shows one fault, and removes its store", async () => {
  const here = workspace();
  const demo = here.inTerminal(["demo"]);
  await expect.poll(demo.text).toContain("best-sellers");
  const db = join(here.temporary, readdirSync(here.temporary)[0] ?? "", "demo.db");
  const faults = async () => {
    const rows = jsonLines((await here.run("projection", "list", "--json", "--db", db)).stdout);
    return { projections: rows.length, faulted: rows.filter((row) => row.health === "faulted").map((row) => row.name) };
  };
  await expect
    .poll(faults)
    .toEqual({ projections: EXAMPLES.flatMap((example) => example.projections).length, faulted: ["best-sellers"] });
  const tail = here.start(["tail", "mailer_in", "--last", "0", "--read-only", "--db", db]);
  await expect.poll(() => tail.output.stdout).toContain("SendTrackingMail");
  tail.child.kill();
  await tail.done;

  demo.pty.write("q");
  expect(await demo.done).toBe(0);
  expect([...here.files(), ...readdirSync(here.temporary)]).toEqual([]);
});

test("the demo takes a new file from --db and removes it on a signal, but never takes one that exists", async () => {
  const here = workspace();
  const refused = here.inTerminal(["demo", "--db", here.write("mine.db", "")]);
  expect(await refused.done).toBe(2);

  const demo = here.inTerminal(["demo", "--db", "new.db"]);
  await expect.poll(demo.text).toContain("new.db");
  expect(existsSync(join(here.folder, "new.db"))).toBe(true);
  demo.pty.kill("SIGTERM");
  expect(await demo.done).toBe(0);
  expect(here.files()).toEqual(["mine.db"]);
  await expect.poll(demo.text).toContain("\x1b[?1049l");
});
