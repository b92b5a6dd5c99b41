import { EstuiError } from "../../../model/errors.ts";
import { ALL } from "../../../model/streams/stream-names.ts";
import type { SubscriptionFilter } from "../../../model/streams/subscription-filter.ts";
import { checkGroupFilter } from "../../../model/subscriptions/config-event.ts";
import {
  checkSubscriptionConfig,
  DEFAULT_SUBSCRIPTION_CONFIG,
  type SubscriptionConfig,
} from "../../../model/subscriptions/subscription-config.ts";
import { checkSubscriptionId } from "../../../model/subscriptions/subscription-errors.ts";
import { describeSubscription, type SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { askConfirmation } from "../../components/confirm.tsx";
import { openFormDialog } from "../../components/form.tsx";
import type { CommandContext } from "../../hooks/use-command-context.ts";
import { parseSetting } from "../../text/settings.ts";

const FILTER_TARGETS = { "stream name": "stream", "event type": "type" } as const;

function parseFilter(target: string, text: string): SubscriptionFilter | undefined {
  if (text === "") return undefined;
  const on = FILTER_TARGETS[target as keyof typeof FILTER_TARGETS];
  const regex = /^\/(.+)\/$/s.exec(text)?.[1];
  return regex === undefined
    ? { on, prefixes: text.split(",").flatMap((prefix) => prefix.trim() || []) }
    : { on, regex };
}

/** Opens the form for a new group. Resolves to the group once it has been created. */
export function createGroup(
  { backend, dialogs }: CommandContext,
  isProduction: boolean,
): Promise<SubscriptionId | undefined> {
  return openFormDialog(dialogs, {
    title: "New group",
    fields: {
      stream: { label: "Stream", hint: `such as order-1, $ce-order or ${ALL}` },
      group: { label: "Group", hint: "such as mailer" },
      start: { label: "Start", hint: `end, start, or a revision (in ${ALL}, a position)` },
      resolveLinkTos: { label: "Resolve links", hint: "needed for $ce- and $et- streams" },
      filter: { label: `Filter of ${ALL}`, hint: "prefixes with commas, or a /regular expression/" },
      filterTarget: { label: "Filter on", choices: Object.keys(FILTER_TARGETS) },
    },
    initial: {
      stream: "",
      group: "",
      start: "",
      resolveLinkTos: false as boolean,
      filter: "",
      filterTarget: "stream name",
    },
    note: "A group that starts at the end gets only new events.",
    async submit(values) {
      const id = { stream: values.stream.trim(), group: values.group.trim() };
      checkSubscriptionId(id);
      const startFrom = parseSetting(values.start.trim() || "end") as SubscriptionConfig["startFrom"];
      const config = { ...DEFAULT_SUBSCRIPTION_CONFIG, startFrom, resolveLinkTos: values.resolveLinkTos };
      checkSubscriptionConfig(config);
      const filter = parseFilter(values.filterTarget, values.filter.trim());
      checkGroupFilter(id, filter);
      const paragraphs = [`This creates the group ${describeSubscription(id)}.`];
      if (isProduction && !(await askConfirmation(dialogs, `Create ${id.group}?`, { paragraphs }, [id.group]))) {
        throw new EstuiError("refused", "Nothing was created.");
      }
      await backend.subscriptions.create(id, config, filter);
      return id;
    },
  });
}
