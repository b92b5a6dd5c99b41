import { EstuiError } from "../../../model/errors.ts";
import type { SubscriptionConfig } from "../../../model/subscriptions/subscription-config.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { planConfigChange } from "../../../ops/subscriptions/change-config.ts";
import { askConfirmation } from "../../components/confirm.tsx";
import type { CommandContext } from "../../hooks/use-command-context.ts";
import { changesText } from "../../text/settings.ts";
import { ConfigDialog } from "./config-dialog.tsx";

async function applyChanges(
  { backend: { subscriptions }, dialogs }: CommandContext,
  id: SubscriptionId,
  changes: Partial<SubscriptionConfig>,
  isProduction: boolean,
): Promise<string> {
  // An update replaces every setting, so each plan starts from the current ones, which someone else may have changed.
  const plan = async () => planConfigChange(await subscriptions.status(id), changes);
  const { changed, warnings } = await plan();
  if (changed.length === 0) return "Nothing has been changed.";
  const paragraphs = [`This sets ${changesText(changes)}.`, ...warnings];
  const asks = isProduction || warnings.length > 0;
  if (asks && !(await askConfirmation(dialogs, `Update ${id.group}?`, { paragraphs }, [id.group]))) {
    throw new EstuiError("refused", "Nothing was changed.");
  }
  await subscriptions.update(id, (await plan()).config);
  return `Updated ${id.group}: set ${changesText(changes)}.`;
}

/** Opens the form for a group's settings. Resolves to a message about the outcome, unless it was cancelled. */
export function configureGroup(
  context: CommandContext,
  id: SubscriptionId,
  config: SubscriptionConfig,
  isProduction: boolean,
): Promise<string | undefined> {
  return context.dialogs.open<string | undefined>((close) => (
    <ConfigDialog
      title={`Settings of ${id.group}`}
      config={config}
      onSubmit={async (changes) => close(await applyChanges(context, id, changes, isProduction))}
      onCancel={() => close(undefined)}
    />
  ));
}
