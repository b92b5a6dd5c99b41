import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { filesOfStore } from "../../../embedded/files.ts";
import { EstuiError } from "../../../model/errors.ts";
import { scratchFolder } from "../../files/scratch-folder.ts";
import { type Flags, flagsOf, withTarget } from "../../flags/flags.ts";
import { wholeNumber } from "../../flags/value-parsers.ts";
import { examples } from "../../help.ts";
import { ending, onExit } from "../../lifetime.ts";
import { type ConsoleBackend, openConsoleBackend, requireWritable } from "../../open-backend.ts";
import { givenTarget } from "../../targets/choice.ts";
import { requireTerminal, showConsole } from "../console.ts";
import { runDemo, seedDemo } from "./run-demo.ts";

const DEFAULT_RATE = 20;
const MOST_RATE = 100_000;

function throwawayFile(path: string): string {
  if (existsSync(path)) {
    throw new EstuiError(
      "invalid",
      `${path} exists, and the demo needs a store that it can throw away. Name a new file.`,
    );
  }
  onExit(() => {
    for (const file of filesOfStore(path)) rmSync(file, { force: true });
  });
  return path;
}

/** Only a flag counts: a variable or the current context names a store that someone means to keep. */
function demoFile(command: Command): string {
  const chosen = givenTarget(command, "cli");
  if (!chosen) return join(scratchFolder(), "demo.db");
  if (!chosen.connection && !chosen.context) return throwawayFile(chosen.db);
  throw new EstuiError("invalid", "The demo needs a store that it can throw away. Leave out --url and --context.");
}

async function openDemo(flags: Flags): Promise<ConsoleBackend> {
  const opened = await openConsoleBackend(flags);
  await seedDemo(opened.backend.streams);
  return opened;
}

export function addDemo(program: Command): void {
  program
    .command("demo")
    .summary("open the console on a throwaway store with live traffic")
    .description(
      "Open the console on a throwaway store with live traffic and example projections. A wide window shows the store's " +
        "path, for other terminals to use with --db. To choose the path, give --db a file that does not exist yet.",
    )
    .option("--rate <n>", "live events a second", wholeNumber(0, MOST_RATE), DEFAULT_RATE)
    .addHelpText("after", examples("demo", "demo --rate 2000", "demo --db demo.db"))
    .action(async ({ rate }: { rate: number }, command: Command) => {
      const flags = withTarget(flagsOf(command), { db: demoFile(command) });
      requireWritable(flags);
      requireTerminal();
      // Starting two more sandbox processes would hold back the first frame, and one keeps up with the examples.
      if (program.getOptionValueSource("projectionThreads") === "default") flags.engine.threads = 1;
      const opening = openDemo(flags);
      // Kept until the console has given the screen back, where it can be read.
      let failure: unknown;
      opening
        .then(({ backend }) => runDemo(backend, rate, ending))
        .catch((error) => {
          failure = error;
        });
      await showConsole(flags, opening);
      if (failure) throw failure;
    });
}
