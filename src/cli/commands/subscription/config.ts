import type { Command } from "commander";
import {
  DEFAULT_SUBSCRIPTION_CONFIG,
  SUBSCRIPTION_SETTING_EFFECTS,
  SUBSCRIPTION_SETTING_NAMES,
  type SubscriptionConfig,
} from "../../../model/subscriptions/subscription-config.ts";
import { describeSubscription, type SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import type { Subscriptions } from "../../../model/subscriptions/subscriptions.ts";
import { planConfigChange } from "../../../ops/subscriptions/change-config.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printLines, printNote, printWarning } from "../../output/print.ts";
import { printTable } from "../../output/table.ts";
import { confirmInProduction, confirmOrThrow } from "../../terminal/confirm.ts";
import { addGroupCommand } from "./group-command.ts";
import { parseSettings } from "./settings.ts";

function printConfig(flags: Flags, config: SubscriptionConfig): Promise<void> {
  if (flags.json) return printLines([JSON.stringify(config)]);
  return printTable(flags, [SUBSCRIPTION_SETTING_NAMES], {
    columns: [
      { title: "SETTING", text: (name) => name },
      {
        title: "VALUE",
        text: (name) => String(config[name]),
        colour: (name) => (config[name] === DEFAULT_SUBSCRIPTION_CONFIG[name] ? undefined : "bold"),
        alignRight: true,
      },
      {
        title: "DEFAULT",
        text: (name) => String(DEFAULT_SUBSCRIPTION_CONFIG[name]),
        colour: () => "dim",
        alignRight: true,
      },
      { title: "EFFECT", text: (name) => SUBSCRIPTION_SETTING_EFFECTS[name], colour: () => "dim", wraps: true },
    ],
  });
}

async function changeConfig(
  flags: Flags,
  subscriptions: Subscriptions,
  id: SubscriptionId,
  changes: Partial<SubscriptionConfig>,
): Promise<SubscriptionConfig> {
  const status = await subscriptions.status(id);
  const { config, changed, warnings, isDisruptive } = planConfigChange(status, changes);
  if (changed.length === 0) {
    printNote("The group has these settings already, so it was not updated.");
    return config;
  }
  const change = `This changes ${changed.join(", ")} of the group ${describeSubscription(id)}.`;
  await (isDisruptive ? confirmOrThrow : confirmInProduction)(flags, [change, ...warnings].join(" "), [id.group]);
  // An update replaces every setting, so they are read again in case someone changed another during the prompt.
  const latest = planConfigChange(await subscriptions.status(id), changes);
  await subscriptions.update(id, latest.config);
  if (flags.yes || !isDisruptive) for (const warning of warnings) printWarning(warning);
  return latest.config;
}

export function addConfigCommand(subscription: Command): void {
  addGroupCommand(subscription, "config")
    .description("show or change a group's settings; a change drops its consumers")
    .argument("[key=value...]", "the settings to change; the others stay")
    .addHelpText(
      "after",
      formatExamples(
        "subscription config jobs mailer",
        "subscription config jobs mailer messageTimeout=60000 maxRetryCount=3",
      ),
    )
    .action(async (stream: string, group: string, assignments: string[], _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const id = { stream, group };
      const changes = assignments.length === 0 ? undefined : parseSettings(assignments);
      const { subscriptions } = await openBackend(flags, changes ? "write" : "read");
      const config = changes
        ? await changeConfig(flags, subscriptions, id, changes)
        : (await subscriptions.status(id)).config;
      await printConfig(flags, config);
    });
}
