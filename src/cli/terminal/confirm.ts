import { EstuiError } from "../../model/errors.ts";
import type { Flags } from "../flags/flags.ts";
import { ask, canAsk } from "./prompt.ts";

function productionName(flags: Flags): string | undefined {
  const { context } = flags.target();
  return context?.isProduction ? context.name : undefined;
}

/**
 * Returns only if the user agrees. `consequence` is a sentence that says what will be lost. In production they type the
 * name of the one stream or projection in `victims`, or else that of the context, as in the console.
 */
export async function confirm(flags: Flags, consequence: string, victims: string[]): Promise<void> {
  if (!flags.yes) await agree(consequence, victims, productionName(flags));
}

/** For a loss on this machine, which is no graver when the target is production. */
export async function confirmLocally(flags: Flags, consequence: string): Promise<void> {
  if (!flags.yes) await agree(consequence, [], undefined);
}

async function agree(consequence: string, victims: string[], name: string | undefined): Promise<void> {
  const warning = name === undefined ? consequence : `${consequence} "${name}" is production.`;
  if (!canAsk()) throw new EstuiError("refused", `${warning} Add --yes to go ahead.`);
  const wanted = victims.length === 1 ? victims[0] : name;
  const question = name === undefined ? "Go ahead? [y/N]" : `Type ${wanted} to go ahead:`;
  const answer = await ask(`${warning} ${question} `);
  const agrees = name === undefined ? /^y(es)?$/i.test(answer.trim()) : answer.trim() === wanted?.trim();
  if (!agrees) throw new EstuiError("refused", "Not confirmed, so nothing was changed.");
}

/** For a change that is routine anywhere else. */
export async function confirmInProduction(flags: Flags, consequence: string, victims: string[] = []): Promise<void> {
  if (productionName(flags) !== undefined) await confirm(flags, consequence, victims);
}
