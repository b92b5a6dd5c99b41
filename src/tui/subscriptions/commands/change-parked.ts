import { invalid } from "../../../model/errors.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import {
  applyParkedPlan,
  describeParkedPlan,
  type ParkedAction,
  type ParkedChoice,
  type ParkedPlan,
  planParkedChange,
} from "../../../ops/subscriptions/parked-plan.ts";
import { askConfirmation, type Consequences } from "../../components/confirm.tsx";
import { openFormDialog } from "../../components/form.tsx";
import type { CommandContext } from "../../hooks/use-command-context.ts";
import type { UnavailableCapabilities } from "../../keys/binding.ts";
import { parseSetting } from "../../text/settings.ts";

const VERBS = {
  replay: { imperative: "Replay", progressive: "Replaying", past: "Replayed" },
  discard: { imperative: "Discard", progressive: "Discarding", past: "Discarded" },
};

/** Shows what a replay or discard will do, and does it after confirmation. */
export async function changeParked(
  { backend, dialogs, messages }: CommandContext,
  id: SubscriptionId,
  action: ParkedAction,
  choice: ParkedChoice,
): Promise<string | undefined> {
  const { imperative, progressive, past } = VERBS[action];
  // The plan is made once, so that a message which is parked while the user reads it is left alone.
  let plan: ParkedPlan | undefined;
  async function consequences(signal: AbortSignal): Promise<Consequences> {
    const onProgress = (read: number, total: number): void => {
      if (signal.aborted || read === total) messages.dismiss();
      else messages.showProgress(`Checked ${formatCount(read)} of ${countOf(total, "message")}…`);
    };
    plan ??= await planParkedChange(backend, id, action, choice, { signal, onProgress });
    return { paragraphs: describeParkedPlan(plan) };
  }
  const question = `${imperative} parked messages of ${id.group}?`;
  if (!(await askConfirmation(dialogs, question, consequences, [id.group])) || !plan) return undefined;
  messages.showProgress(`${progressive}…`);
  const count = await applyParkedPlan(backend, plan);
  return `${past} ${count === null ? "every parked message" : countOf(count, "parked message")} of ${id.group}.`;
}

function parseChoice(text: string): ParkedChoice {
  const count = parseSetting(text);
  if (count === "" || count === "all") return {};
  if (typeof count === "number" && Number.isSafeInteger(count) && count > 0) return { count };
  throw invalid("Type all, or a whole number from 1.");
}

/** Asks whether to replay or discard all parked messages or the oldest ones, and goes on as `changeParked`. */
export async function changeOldestParked(
  context: CommandContext,
  id: SubscriptionId,
  action: ParkedAction,
  unavailable: UnavailableCapabilities,
): Promise<string | undefined> {
  // A user who may not read the parked stream cannot find out which messages are the oldest.
  if (unavailable["read-parked"]) return changeParked(context, id, action, {});
  const choice = await openFormDialog(context.dialogs, {
    title: `${VERBS[action].imperative} parked messages of ${id.group}`,
    fields: { count: { label: "How many", hint: "all, or a number for the oldest N" } },
    initial: { count: "" },
    note: unavailable["select-parked"] ?? "To choose single messages, mark them with Space on the Parked tab.",
    submit: async ({ count }) => parseChoice(count),
  });
  return choice && changeParked(context, id, action, choice);
}
