import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { filesOfStore } from "../../../embedded/files.ts";
import { EstuiError } from "../../../model/errors.ts";
import { createScratchFolder } from "../../files/scratch-folder.ts";
import { type Flags, flagsOf, withTarget } from "../../flags/flags.ts";
import { wholeNumberParser } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { exitSignal, onExit } from "../../lifetime.ts";
import { assertWritable, type ConsoleBackend, openConsoleBackend } from "../../open-backend.ts";
import { findExplicitTarget } from "../../targets/resolve-target.ts";
import { assertTerminal, showConsole } from "../console.ts";
import { runDemo, seedDemo } from "./run-demo.ts";

const DEFAULT_RATE = 20;
const MAX_RATE = 100_000;

/** Checks that `path` does not exist yet, and arranges for the store there to be deleted on exit. */
function claimAsTemporaryStore(path: string): string {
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

/** Only a flag can choose the file. An environment variable or the current context names a store that must be kept. */
function chooseDemoFile(command: Command): string {
  const target = findExplicitTarget(command, "cli");
  if (!target) return join(createScratchFolder(), "demo.db");
  if (!target.connection && !target.context) return claimAsTemporaryStore(target.db);
  throw new EstuiError("invalid", "The demo needs a store that it can throw away. Leave out --url and --context.");
}

async function openDemo(flags: Flags): Promise<ConsoleBackend> {
  const opened = await openConsoleBackend(flags);
  await seedDemo(opened.backend.streams);
  return opened;
}

export function addDemoCommand(program: Command): void {
  program
    .command("demo")
    .summary("open the console on a throwaway store with live traffic")
    .description(
      "Open the console on a throwaway store with live traffic, example projections and a group with parked " +
        "messages. A wide window shows the store's path, for other terminals to use with --db. To choose the path, " +
        "give --db a file that does not exist yet.",
    )
    .option("--rate <n>", "how many live events to append per second", wholeNumberParser(0, MAX_RATE), DEFAULT_RATE)
    .addHelpText("after", formatExamples("demo", "demo --rate 2000", "demo --db demo.db"))
    .action(async ({ rate }: { rate: number }, command: Command) => {
      const flags = withTarget(flagsOf(command), { db: chooseDemoFile(command) });
      assertWritable(flags);
      assertTerminal();
      // Starting two more sandbox processes would delay the first frame, and one is enough for the examples.
      if (program.getOptionValueSource("projectionThreads") === "default") flags.engine.threads = 1;
      const opening = openDemo(flags);
      // The error is thrown only after the console has restored the terminal, so that the user can read it.
      let failure: unknown;
      opening
        .then(({ backend }) => runDemo(backend, rate, exitSignal))
        .catch((error) => {
          failure = error;
        });
      await showConsole(flags, opening);
      if (failure) throw failure;
    });
}
