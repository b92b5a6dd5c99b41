import { Command, CommanderError } from "commander";
import { EstuiError, exitStatusOf, messageOf } from "../model/errors.ts";
import { addAppendCommand } from "./commands/append.ts";
import { addBackupCommand } from "./commands/backup.ts";
import { addCheckCommand } from "./commands/check.ts";
import { addClusterCommands } from "./commands/cluster/cluster.ts";
import { addHealthCommand } from "./commands/cluster/health.ts";
import { addScavengeCommands } from "./commands/cluster/scavenge.ts";
import { addCompletionCommand } from "./commands/completion/completion.ts";
import { openConsole } from "./commands/console.ts";
import { addContextCommands } from "./commands/context.ts";
import { addCopyCommand } from "./commands/copy.ts";
import { addDemoCommand } from "./commands/demo/demo.ts";
import { addExportCommand } from "./commands/export.ts";
import { addHelpCommand } from "./commands/help.ts";
import { addImportCommand } from "./commands/import/import.ts";
import { addProjectionCommands } from "./commands/projection/projection.ts";
import { addQueryCommand } from "./commands/query.ts";
import { addReadCommand } from "./commands/read.ts";
import { addReadModelsCommand } from "./commands/read-models.ts";
import { addServeCommand } from "./commands/serve.ts";
import { addStepCommand } from "./commands/step.ts";
import { addStreamCommands } from "./commands/stream.ts";
import { addStreamsCommand } from "./commands/streams.ts";
import { addSubscriptionCommands } from "./commands/subscription/subscription.ts";
import { addTailCommand } from "./commands/tail.ts";
import { addGlobalFlags, flagsOf } from "./flags/flags.ts";
import { QUOTE_HINT } from "./flags/value-parsers.ts";
import { formatExamples, HELP_LAYOUT, rejectUnknownCommand } from "./help.ts";
import { runToExit } from "./lifetime.ts";
import { printError } from "./output/print.ts";
import { VERSION } from "./version.ts";

const COMMANDS = [
  addDemoCommand,
  addStreamsCommand,
  addReadCommand,
  addTailCommand,
  addAppendCommand,
  addImportCommand,
  addExportCommand,
  addCopyCommand,
  addBackupCommand,
  addCheckCommand,
  addStreamCommands,
  addProjectionCommands,
  addSubscriptionCommands,
  addClusterCommands,
  addHealthCommand,
  addScavengeCommands,
  addReadModelsCommand,
  addQueryCommand,
  addStepCommand,
  addServeCommand,
  addContextCommands,
  addCompletionCommand,
  addHelpCommand,
];

/** Prints commander's usage error, which may have two lines, as one line that ends by pointing to the help. */
function printUsageError(text: string): void {
  const message = text.replace(/^error: /, "").trim();
  const sentence = message.replace(/\.?\n\((.*)\)$/, ". $1").replace(/(?<![.?])$/, ".");
  // The shell expands an unquoted `$all` to nothing, and an unquoted `$ce-order` to "-order".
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
    .addHelpText("after", formatExamples("demo", "--db shop.db", "read order-1 --json", "projection create --help"));
  addGlobalFlags(program);
  for (const add of COMMANDS) add(program);

  // This is set last so that the subcommands do not inherit it. Without it, a misspelt command is reported as "too many
  // arguments".
  return program.allowExcessArguments().action(() => {
    rejectUnknownCommand(program);
    return openConsole(flagsOf(program));
  });
}

function reportError(error: unknown): number {
  // Commander has already printed its own message or the help.
  if (error instanceof CommanderError) return error.exitCode && exitStatusOf(new EstuiError("invalid", error.message));
  printError(messageOf(error));
  return exitStatusOf(error);
}

export function runProgram(): Promise<never> {
  return runToExit(async () => createProgram().parseAsync(), reportError);
}
