import { Command, CommanderError } from "commander";
import { EstuiError, exitStatusOf, messageOf } from "../model/errors.ts";
import { addAppend } from "./commands/append.ts";
import { addBackup } from "./commands/backup.ts";
import { addCheck } from "./commands/check.ts";
import { addCompletion } from "./commands/completion/completion.ts";
import { openConsole } from "./commands/console.ts";
import { addContext } from "./commands/context.ts";
import { addCopy } from "./commands/copy.ts";
import { addDemo } from "./commands/demo/demo.ts";
import { addExport } from "./commands/export.ts";
import { addHelp } from "./commands/help.ts";
import { addImport } from "./commands/import/import.ts";
import { addProjection } from "./commands/projection/projection.ts";
import { addQuery } from "./commands/query.ts";
import { addRead } from "./commands/read.ts";
import { addReadModels } from "./commands/read-models.ts";
import { addServe } from "./commands/serve.ts";
import { addStep } from "./commands/step.ts";
import { addStream } from "./commands/stream.ts";
import { addStreams } from "./commands/streams.ts";
import { addTail } from "./commands/tail.ts";
import { addGlobalFlags, flagsOf } from "./flags/flags.ts";
import { QUOTE_HINT } from "./flags/value-parsers.ts";
import { examples, HELP_LAYOUT, unknownCommand } from "./help.ts";
import { runToExit } from "./lifetime.ts";
import { printError } from "./output/print.ts";
import { VERSION } from "./version.ts";

const COMMANDS = [
  addDemo,
  addStreams,
  addRead,
  addTail,
  addAppend,
  addImport,
  addExport,
  addCopy,
  addBackup,
  addCheck,
  addStream,
  addProjection,
  addReadModels,
  addQuery,
  addStep,
  addServe,
  addContext,
  addCompletion,
  addHelp,
];

/** Commander's message, which may take two lines, as one that ends with a way out. */
function printUsageError(text: string): void {
  const message = text.replace(/^error: /, "").trim();
  const sentence = message.replace(/\.?\n\((.*)\)$/, ". $1").replace(/(?<![.?])$/, ".");
  // A shell has made nothing of `$all`, or "-order" of `$ce-order`.
  const mayBeUnquoted = /^(missing required argument 'stream'|unknown option '-[^-]{2,}')/.test(message);
  const hint = mayBeUnquoted ? ` ${QUOTE_HINT}` : "";
  printError(`${sentence.charAt(0).toUpperCase()}${sentence.slice(1)}${hint} See --help.`);
}

export function createProgram(): Command {
  const program = new Command("estui")
    .description("A console and command line for event-store projections. With no command, it opens the console.")
    .version(VERSION, "--version", "print the version")
    .exitOverride()
    .configureOutput({ outputError: printUsageError })
    .configureHelp(HELP_LAYOUT)
    .helpCommand(false)
    .addHelpText("after", examples("demo", "--db shop.db", "read order-1 --json", "projection create --help"));
  addGlobalFlags(program);
  for (const add of COMMANDS) add(program);

  // Set last, or every command would inherit it. Without it a misspelt command reads as "too many arguments".
  return program.allowExcessArguments().action(() => {
    const [unknown] = program.args;
    if (unknown === undefined) return openConsole(flagsOf(program));
    throw unknownCommand(program, unknown);
  });
}

function report(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode && exitStatusOf(new EstuiError("invalid", error.message));
  printError(messageOf(error));
  return exitStatusOf(error);
}

export function runProgram(): Promise<never> {
  return runToExit(async () => createProgram().parseAsync(), report);
}
