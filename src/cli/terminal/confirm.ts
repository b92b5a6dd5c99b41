import { EstuiError } from "../../model/errors.ts";
import { isMarkedProduction } from "../../ops/server-info.ts";
import type { Flags } from "../flags/flags.ts";
import { openBackend } from "../open-backend.ts";
import { printWarning } from "../output/print.ts";
import { productionNameOf } from "../targets/target.ts";
import { ask, canAsk } from "./prompt.ts";

/** Returns the target's name if its context, or the server itself, marks it as production. */
async function findProductionName(flags: Flags): Promise<string | undefined> {
  const { connection, context } = flags.target();
  if (context?.isProduction) return context.name;
  if (!connection) return undefined;
  const { streams } = await openBackend(flags, "read");
  return (await isMarkedProduction(streams)) ? productionNameOf(connection, context) : undefined;
}

/**
 * Asks the user to confirm a change, and throws if they decline. `consequence` is a sentence that says what will be
 * lost. In production, as in the console, the user must type the name of the affected stream or projection, or the
 * name of the target if there is not exactly one.
 */
export async function confirmOrThrow(flags: Flags, consequence: string, affectedNames: string[]): Promise<void> {
  if (!flags.yes) await promptForConfirmation(consequence, affectedNames, await findProductionName(flags));
}

/**
 * Confirms the loss of a local file. A yes is enough even in production, because the target is not changed.
 */
export async function confirmLocally(flags: Flags, consequence: string): Promise<void> {
  if (!flags.yes) await promptForConfirmation(consequence, [], undefined);
}

async function promptForConfirmation(
  consequence: string,
  affectedNames: string[],
  productionName: string | undefined,
): Promise<void> {
  const warning = productionName === undefined ? consequence : `${consequence} "${productionName}" is production.`;
  if (!canAsk()) throw new EstuiError("refused", `${warning} Add --yes to go ahead.`);
  const expectedName = affectedNames.length === 1 ? affectedNames[0] : productionName;
  const question = productionName === undefined ? "Go ahead? [y/N]" : `Type ${expectedName} to go ahead:`;
  const answer = await ask(`${warning} ${question} `);
  const isConfirmed =
    productionName === undefined ? /^y(es)?$/i.test(answer.trim()) : answer.trim() === expectedName?.trim();
  if (!isConfirmed) throw new EstuiError("refused", "Not confirmed, so nothing was changed.");
}

/**
 * Confirms a change only in production. Use it for changes that are routine elsewhere. Returns whether `consequence`
 * was shown.
 */
export async function confirmInProduction(
  flags: Flags,
  consequence: string,
  affectedNames: string[] = [],
): Promise<boolean> {
  const productionName = flags.yes ? undefined : await findProductionName(flags);
  if (productionName === undefined) return false;
  // Someone else can mark the server at any time, and that must not break a script that has been working.
  if (canAsk() || flags.target().context?.isProduction)
    await promptForConfirmation(consequence, affectedNames, productionName);
  else printWarning(`${consequence} "${productionName}" marks itself as production. Add --yes to omit this warning.`);
  return true;
}
