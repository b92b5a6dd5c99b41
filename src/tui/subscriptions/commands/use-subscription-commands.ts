import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { subscriptionIdOf } from "../../../model/subscriptions/subscription-id.ts";
import type { SubscriptionStatus } from "../../../model/subscriptions/subscription-status.ts";
import { describeDeletion } from "../../../ops/subscriptions/change-config.ts";
import { findParkedNumbers } from "../../../ops/subscriptions/parked-messages.ts";
import type { ParkedAction } from "../../../ops/subscriptions/parked-plan.ts";
import { unlessUnavailable } from "../../../ops/unless-unavailable.ts";
import { askConfirmation } from "../../components/confirm.tsx";
import { useAvailability } from "../../contexts/availability.tsx";
import { useLaunchOptions } from "../../contexts/launch-options.ts";
import { useNavigate } from "../../contexts/navigation.ts";
import { type CommandContext, useCommandContext } from "../../hooks/use-command-context.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import { SUBSCRIPTION_KEYS } from "../keys.ts";
import { groupRoute } from "../routes.ts";
import { changeOldestParked } from "./change-parked.ts";
import { configureGroup } from "./configure-group.tsx";
import { createGroup } from "./create-group.ts";

async function deleteGroup({ backend, dialogs }: CommandContext, id: SubscriptionId): Promise<string | undefined> {
  const consequences = async () => ({ paragraphs: [describeDeletion(await backend.subscriptions.status(id))] });
  if (!(await askConfirmation(dialogs, `Delete ${id.group}?`, consequences, [id.group]))) return undefined;
  await backend.subscriptions.delete(id);
  return `Deleted ${id.group}.`;
}

/** Registers the commands that act on a group, for any pane in which one can be selected. */
export function useGroupCommands(target: SubscriptionStatus | undefined): void {
  const [context, { unavailable }] = [useCommandContext(), useAvailability()];
  const isProduction = useLaunchOptions().target?.isProduction === true;

  async function change(status: SubscriptionStatus, action: ParkedAction): Promise<string | undefined> {
    const id = subscriptionIdOf(status);
    // A count of 0 is checked against the parked stream, because it may be a poll behind, or wrong on a server.
    const numbers = status.parked === 0 && (await unlessUnavailable(findParkedNumbers(context.backend.streams, id)));
    if (!numbers || numbers.length > 0) return changeOldestParked(context, id, action, unavailable);
    context.messages.add("note", `${id.group} has no parked messages.`);
    return undefined;
  }
  useCommands(SUBSCRIPTION_KEYS, {
    replay: target && (() => change(target, "replay")),
    discard: target && (() => change(target, "discard")),
    configure: target && (() => configureGroup(context, subscriptionIdOf(target), target.config, isProduction)),
    "delete-group": target && (() => deleteGroup(context, subscriptionIdOf(target))),
  });
}

/** Registers the commands of the Subscriptions pane: those of the selected group, and the one that creates a group. */
export function useSubscriptionCommands(target: SubscriptionStatus | undefined): void {
  const [context, navigate] = [useCommandContext(), useNavigate()];
  const isProduction = useLaunchOptions().target?.isProduction === true;
  useGroupCommands(target);
  useCommands(SUBSCRIPTION_KEYS, {
    async new() {
      const id = await createGroup(context, isProduction);
      if (!id) return undefined;
      navigate.select(groupRoute(id));
      return `Created ${id.group} on ${id.stream}.`;
    },
  });
}
