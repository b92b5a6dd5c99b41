import { EstuiError } from "../../model/errors.ts";
import type { Flags } from "../flags/flags.ts";
import { ask, canAsk } from "./prompt.ts";

function findProductionContextName(flags: Flags): string | undefined {
  const { context } = flags.target();
  return context?.isProduction ? context.name : undefined;
}

export function isProduction(flags: Flags): boolean {
  return findProductionContextName(flags) !== undefined;
}

/**
 * Asks the user to confirm a change, and throws if they decline. `consequence` is a sentence that says what will be
 * lost. In a production context, as in the console, the user must type the name of the affected stream or projection,
 * or the name of the context if there is not exactly one.
 */
export async function confirmOrThrow(flags: Flags, consequence: string, affectedNames: string[]): Promise<void> {
  if (!flags.yes) await promptForConfirmation(consequence, affectedNames, findProductionContextName(flags));
}

/**
 * Confirms the loss of a local file. A yes is enough even in a production context, because the target is not changed.
 */
export async function confirmLocally(flags: Flags, consequence: string): Promise<void> {
  if (!flags.yes) await promptForConfirmation(consequence, [], undefined);
}

async function promptForConfirmation(
  consequence: string,
  affectedNames: string[],
  productionContext: string | undefined,
): Promise<void> {
  const warning =
    productionContext === undefined ? consequence : `${consequence} "${productionContext}" is production.`;
  if (!canAsk()) throw new EstuiError("refused", `${warning} Add --yes to go ahead.`);
  const expectedName = affectedNames.length === 1 ? affectedNames[0] : productionContext;
  const question = productionContext === undefined ? "Go ahead? [y/N]" : `Type ${expectedName} to go ahead:`;
  const answer = await ask(`${warning} ${question} `);
  const isConfirmed =
    productionContext === undefined ? /^y(es)?$/i.test(answer.trim()) : answer.trim() === expectedName?.trim();
  if (!isConfirmed) throw new EstuiError("refused", "Not confirmed, so nothing was changed.");
}

/** Confirms a change only in a production context. Use it for changes that are routine elsewhere. */
export async function confirmInProduction(
  flags: Flags,
  consequence: string,
  affectedNames: string[] = [],
): Promise<void> {
  if (isProduction(flags)) await confirmOrThrow(flags, consequence, affectedNames);
}
