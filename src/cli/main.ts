import { CommanderError } from "commander";
import { EstuiError, exitStatusOf, messageOf } from "../model/errors.ts";
import { runToExit } from "./lifetime.ts";
import { printError } from "./output/print.ts";
import { createProgram } from "./program.ts";

function report(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode && exitStatusOf(new EstuiError("invalid", error.message));
  printError(messageOf(error));
  return exitStatusOf(error);
}

await runToExit(async () => createProgram().parseAsync(), report);
