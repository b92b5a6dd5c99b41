import type { Command } from "commander";
import { maySendCredentials, namesUser, PLAIN_CREDENTIALS_OPTION } from "../../model/connection/connection.ts";
import { EstuiError, invalid } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { flagsOf } from "../flags/flags.ts";
import { parseNonEmpty } from "../flags/value-parsers.ts";
import { formatExamples } from "../help.ts";
import { printNote, printOutcome, printWarning } from "../output/print.ts";
import { printTable } from "../output/table.ts";
import { listContexts, loadContext, removeContext, saveContext, setCurrentContext } from "../targets/contexts.ts";
import { readContextsFile } from "../targets/contexts-file.ts";
import { findExplicitTarget, listTargetFlags } from "../targets/resolve-target.ts";
import {
  type ContextTarget,
  formatContextGuards,
  formatTargetAddress,
  parseTargetAddress,
  type TargetAddress,
  toTargetAddressJson,
} from "../targets/target.ts";

function toContextJson(saved: ContextTarget, current: string | undefined): object {
  const { name, isReadOnly: readOnly, isProduction: production, tokenCommand } = saved.context;
  // The command itself is not printed, because its arguments may hold a secret.
  const token = tokenCommand !== undefined && { hasTokenCommand: true };
  return { name, ...toTargetAddressJson(saved), readOnly, production, ...token, current: name === current };
}

/** Environment variables are ignored, because they name the shell's current target and not the one to save. */
function resolveAddressToSave(command: Command, text: string | undefined): TargetAddress {
  const fromFlags = findExplicitTarget(command, "cli");
  if (fromFlags && text === undefined) return fromFlags;
  if (!fromFlags && text !== undefined) return parseTargetAddress(text);
  throw new EstuiError("invalid", "Give one connection string or store file, after the name or with --url or --db.");
}

function checkTakesToken({ connection }: TargetAddress): void {
  if (!connection) throw invalid("--token-command is for a server, and a store file needs no token.");
  if (namesUser(connection))
    throw invalid("A token says who you are. With --token-command, leave out the user and userCertFile.");
  if (!maySendCredentials(connection))
    throw invalid(`Without TLS, a token is sent only if the connection string has ${PLAIN_CREDENTIALS_OPTION}=true.`);
}

async function runAdd(
  name: string,
  text: string | undefined,
  { production, tokenCommand }: { production?: true; tokenCommand?: string },
  command: Command,
): Promise<void> {
  const flags = flagsOf(command);
  const address = resolveAddressToSave(command, text);
  if (tokenCommand !== undefined) checkTakesToken(address);
  await saveContext({
    ...address,
    context: { name, isReadOnly: flags.readOnly, isProduction: production ?? false, tokenCommand },
  });
  if (address.connection?.password)
    printNote("The password is not saved. It is asked for, or read from ESTUI_PASSWORD.");
  const saved = loadContext(name);
  return printOutcome(flags, `Added "${name}": ${formatTargetAddress(saved)}`, toContextJson(saved, undefined));
}

function runList(_options: unknown, command: Command): Promise<void> {
  const file = readContextsFile();
  if (file.current !== undefined && !Object.hasOwn(file.contexts, file.current)) {
    printWarning(`The current context, "${file.current}", does not exist. Choose one with estui context use.`);
  }
  const contexts = listContexts(file);
  for (const { db, context } of contexts) {
    if (db === undefined || displayPath(db) === db) continue;
    printWarning(
      `"${context.name}" is a connection string that was saved as a file path, with its password. ` +
        "Remove it, and add the server as esdb://user@host:2113.",
    );
  }
  return printTable<ContextTarget>(flagsOf(command), [contexts], {
    columns: [
      { title: "NAME", text: (row) => row.context.name },
      { title: "CURRENT", text: (row) => (row.context.name === file.current ? "*" : "") },
      {
        title: "GUARDS",
        text: (row) => formatContextGuards(row.context),
        colour: (row) => (row.context.isProduction ? "red" : undefined),
      },
      { title: "TARGET", text: formatTargetAddress },
    ],
    json: (row) => JSON.stringify(toContextJson(row, file.current)),
    emptyMessage: "No contexts yet. Add one with estui context add NAME TARGET.",
  });
}

async function runUse(name: string | undefined, { none = false }: { none?: boolean }, command: Command): Promise<void> {
  if (none === (name !== undefined)) throw new EstuiError("invalid", "Give either a context's name or --none.");
  await setCurrentContext(name);
  for (const flag of listTargetFlags(command, "env"))
    printWarning(`ESTUI_${flag.toUpperCase()} is set, and comes first.`);
  const sentence = `Now using ${name === undefined ? "the default store" : `"${name}"`}.`;
  return printOutcome(flagsOf(command), sentence, { current: name ?? null });
}

async function runRemove(name: string, _options: unknown, command: Command): Promise<void> {
  const suffix = (await removeContext(name)).wasCurrent ? " Now using the default store." : "";
  return printOutcome(flagsOf(command), `Removed "${name}".${suffix}`, { name, removed: true });
}

export function addContextCommands(program: Command): void {
  const context = program
    .command("context")
    .description("save servers and store files under names")
    .addHelpText("after", formatExamples("context add local shop.db", "context use local", "--context prod streams"));
  context
    .command("add")
    .summary("save a server or a store file, without its password")
    .description(
      "Save a server or a store file, without its password. With --read-only, the context refuses every write.",
    )
    .argument("<name>")
    .argument("[target]", "a connection string or a store file; or give --url or --db", parseNonEmpty)
    .option("--production", "make destructive commands ask you to type a name, unless --yes is given")
    .option("--token-command <command>", "a shell command that prints a bearer token for the server", parseNonEmpty)
    .addHelpText(
      "after",
      formatExamples(
        "context add prod 'esdb://ops@db1:2113?tlsCAFile=ca.crt' --production",
        "context add cloud esdb://db2:2113 --token-command 'cat ~/.db2-token'",
        "context add local shop.db",
      ),
    )
    .action(runAdd);
  context
    .command("list")
    .description("list the saved contexts")
    .addHelpText("after", formatExamples("context list"))
    .action(runList);
  context
    .command("use [name]")
    .description("choose the context for commands that name no target")
    .option("--none", "go back to the default store")
    .addHelpText("after", formatExamples("context use prod", "context use --none"))
    .action(runUse);
  context
    .command("remove <name>")
    .description("remove a saved context; its data is not touched")
    .addHelpText("after", formatExamples("context remove prod"))
    .action(runRemove);
}
