import type { Command } from "commander";
import { EstuiError } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { flagsOf } from "../flags/flags.ts";
import { notEmpty } from "../flags/value-parsers.ts";
import { examples } from "../help.ts";
import { printNote, printOutcome, printWarning } from "../output/print.ts";
import { printTable } from "../output/table.ts";
import { givenTarget, waysGiven } from "../targets/choice.ts";
import { contextNamed, listContexts, makeCurrent, removeContext, saveContext } from "../targets/contexts.ts";
import { readContextsFile } from "../targets/contexts-file.ts";
import { type Context, type Place, placeOf, placeText, placeValue, traitsText } from "../targets/target.ts";

function contextValue(saved: Context, current: string | undefined): object {
  const { name, isReadOnly: readOnly, isProduction: production } = saved.context;
  return { name, ...placeValue(saved), readOnly, production, current: name === current };
}

/** Variables are passed over: they name what the shell works on now, not what is to be saved. */
function placeToSave(command: Command, text: string | undefined): Place {
  const flagged = givenTarget(command, "cli");
  if (flagged && text === undefined) return flagged;
  if (!flagged && text !== undefined) return placeOf(text);
  throw new EstuiError("invalid", "Give one connection string or store file, after the name or with --url or --db.");
}

async function add(
  name: string,
  text: string | undefined,
  options: { production?: true },
  command: Command,
): Promise<void> {
  const flags = flagsOf(command);
  const place = placeToSave(command, text);
  await saveContext({
    ...place,
    context: { name, isReadOnly: flags.readOnly, isProduction: options.production ?? false },
  });
  if (place.connection?.password) printNote("The password is not saved. It is asked for, or read from ESTUI_PASSWORD.");
  const saved = contextNamed(name);
  return printOutcome(flags, `Added "${name}": ${placeText(saved)}`, contextValue(saved, undefined));
}

function list(_options: unknown, command: Command): Promise<void> {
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
  return printTable<Context>(flagsOf(command), [contexts], {
    columns: [
      { title: "NAME", text: (row) => row.context.name },
      { title: "CURRENT", text: (row) => (row.context.name === file.current ? "*" : "") },
      {
        title: "GUARDS",
        text: (row) => traitsText(row.context),
        colour: (row) => (row.context.isProduction ? "red" : undefined),
      },
      { title: "TARGET", text: placeText },
    ],
    json: (row) => JSON.stringify(contextValue(row, file.current)),
    empty: "No contexts yet. Add one with estui context add NAME TARGET.",
  });
}

async function use(name: string | undefined, { none = false }: { none?: boolean }, command: Command): Promise<void> {
  if (none === (name !== undefined)) throw new EstuiError("invalid", "Give either a context's name or --none.");
  await makeCurrent(name);
  for (const way of waysGiven(command, "env")) printWarning(`ESTUI_${way.toUpperCase()} is set, and comes first.`);
  const sentence = `Now using ${name === undefined ? "the default store" : `"${name}"`}.`;
  return printOutcome(flagsOf(command), sentence, { current: name ?? null });
}

async function remove(name: string, _options: unknown, command: Command): Promise<void> {
  const afterwards = (await removeContext(name)).wasCurrent ? " Now using the default store." : "";
  return printOutcome(flagsOf(command), `Removed "${name}".${afterwards}`, { name, removed: true });
}

export function addContext(program: Command): void {
  const context = program
    .command("context")
    .description("save servers and store files under names")
    .addHelpText("after", examples("context add local shop.db", "context use local", "--context prod streams"));
  context
    .command("add")
    .summary("save a server or a store file, without its password")
    .description(
      "Save a server or a store file, without its password. With --read-only, the context refuses every write.",
    )
    .argument("<name>")
    .argument("[target]", "a connection string or a store file; or give --url or --db", notEmpty)
    .option("--production", "a destructive command needs a name typed, or --yes")
    .addHelpText(
      "after",
      examples("context add prod 'esdb://ops@db1:2113?tlsCAFile=ca.crt' --production", "context add local shop.db"),
    )
    .action(add);
  context
    .command("list")
    .description("list the saved contexts")
    .addHelpText("after", examples("context list"))
    .action(list);
  context
    .command("use [name]")
    .description("choose the context for commands that name no target")
    .option("--none", "go back to the default store")
    .addHelpText("after", examples("context use prod", "context use --none"))
    .action(use);
  context
    .command("remove <name>")
    .description("forget a context; its data is not touched")
    .addHelpText("after", examples("context remove prod"))
    .action(remove);
}
