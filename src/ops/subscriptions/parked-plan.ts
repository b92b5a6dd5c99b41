// Plans a replay or discard of parked messages, so that it can be shown before it is applied.

import type { Backend } from "../../model/backend.ts";
import { assertAvailable } from "../../model/backend-errors.ts";
import { EstuiError, invalid } from "../../model/errors.ts";
import {
  countInRanges,
  formatRanges,
  intersectionOf,
  numbersInRanges,
  sliceRanges,
  subtractRanges,
  toRanges,
} from "../../model/subscriptions/number-ranges.ts";
import type { NumberRange } from "../../model/subscriptions/parked-state.ts";
import { describeSubscription, type SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { countOf, formatCount } from "../../model/text/quantities.ts";
import { unlessUnavailable } from "../unless-unavailable.ts";
import { findParkedNumbers, type ParkedScanOptions, parkedPages } from "./parked-messages.ts";

export type ParkedAction = "replay" | "discard";

/** Chooses the oldest `count` messages, `only` those with the given numbers, or with neither, all of them. */
export interface ParkedChoice {
  count?: number;
  only?: number[];
}

export interface ParkedPlan {
  id: SubscriptionId;
  action: ParkedAction;
  choice: ParkedChoice;
  /** The chosen messages. It is null if this user may not read the parked stream, and can only choose all of them. */
  numbers: NumberRange[] | null;
  /** The number of chosen messages, or null if that is unknown. */
  count: number | null;
  /** The number of messages that stay parked. */
  remaining: number;
  /** The number of chosen messages whose event is gone, which a replay drops. It is null if they were not counted. */
  deadLinks: number | null;
  consumers: number;
  /** Whether replayed messages survive a restart before they are answered. A server keeps them only in memory. */
  isDurable: boolean;
}

function checkChoice({ count, only }: ParkedChoice): void {
  if (count !== undefined && only) throw invalid("Choose either the oldest messages or single ones, not both.");
  if (count !== undefined && !(Number.isSafeInteger(count) && count >= 0))
    throw invalid("The number of messages must be a whole number, 0 or more.");
}

function chooseNumbers(id: SubscriptionId, parked: NumberRange[], { count, only }: ParkedChoice): NumberRange[] {
  if (!only) return count === undefined ? parked : sliceRanges(parked, 0, count);
  const chosen = toRanges(only);
  const missing = subtractRanges(chosen, parked);
  if (missing.length === 0) return chosen;
  const problem = `The group ${describeSubscription(id)} has no parked message numbered ${formatRanges(missing)}.`;
  throw new EstuiError("not-found", `${problem} Nothing was changed.`, { ...id });
}

async function countDeadLinks(
  { streams }: Backend,
  id: SubscriptionId,
  numbers: NumberRange[],
  options?: ParkedScanOptions,
): Promise<number> {
  let deadLinks = 0;
  for await (const page of parkedPages(streams, id, numbers, options))
    deadLinks += page.filter(({ event }) => !event).length;
  return deadLinks;
}

/** Works out what a replay or discard would do. It writes nothing, and for a replay it reads every chosen message. */
export async function planParkedChange(
  backend: Backend,
  { stream, group }: SubscriptionId,
  action: ParkedAction,
  choice: ParkedChoice = {},
  options?: ParkedScanOptions,
): Promise<ParkedPlan> {
  checkChoice(choice);
  const id = { stream, group };
  const status = await backend.subscriptions.status(id);
  const info = await backend.info();
  if (choice.only) assertAvailable(info, "select-parked");
  if (action === "discard") assertAvailable(info, "discard-parked");
  const plan = { id, action, choice, consumers: status.consumers.length, isDurable: info.engine !== "server" };

  const finding = findParkedNumbers(backend.streams, id);
  const choosesAll = choice.count === undefined && !choice.only;
  const parked = await (choosesAll ? unlessUnavailable(finding) : finding);
  // A node can report 0 for a group that has parked messages, so only a positive count is believed.
  if (!parked) return { ...plan, numbers: null, count: status.parked || null, remaining: 0, deadLinks: null };

  const numbers = chooseNumbers(id, parked, choice);
  const count = countInRanges(numbers);
  const deadLinks = action === "replay" ? await countDeadLinks(backend, id, numbers, options) : null;
  return { ...plan, numbers, count, remaining: countInRanges(parked) - count, deadLinks };
}

function describeChosen({ numbers, count, remaining, choice }: ParkedPlan): string {
  if (numbers === null || count === null) return `every parked message${count ? ` (${formatCount(count)} now)` : ""}`;
  const listed = `(number${count === 1 ? "" : "s"} ${formatRanges(numbers)})`;
  if (choice.only) return `${countOf(count, "parked message")} ${listed}`;
  if (count === 1) return `the ${remaining === 0 ? "only" : "oldest"} parked message ${listed}`;
  return `${remaining === 0 ? "all" : "the oldest"} ${countOf(count, "parked message")} ${listed}`;
}

/** Returns sentences about what else to expect from a replay. */
export function replayCaveats({ deadLinks, consumers, isDurable }: ParkedPlan): string[] {
  const caveats: string[] = [];
  if (deadLinks) caveats.push(`The replay drops ${countOf(deadLinks, "message")} whose event is gone.`);
  if (consumers > 0) return caveats;
  const risk = isDurable ? "" : " The server holds them only in memory, and loses them if it or the group restarts.";
  return [...caveats, `No consumer is connected, so the messages wait for one.${risk}`];
}

/** Returns the plan as sentences, of which the first says what it does. */
export function describeParkedPlan(plan: ParkedPlan): string[] {
  const { id, action, count, remaining, consumers } = plan;
  if (count === 0) return [`There is nothing to ${action} in the group ${describeSubscription(id)}.`];
  const recipients = action === "replay" && consumers > 0 ? ` to ${countOf(consumers, "consumer")}` : "";
  return [
    `This ${action}s ${describeChosen(plan)} of the group ${describeSubscription(id)}${recipients}.`,
    ...(remaining > 0 ? [`${formatCount(remaining)} will stay parked.`] : []),
    ...(action === "replay"
      ? replayCaveats(plan)
      : ["The group will never deliver a discarded message, though its event stays in its stream."]),
  ];
}

/**
 * Replays or discards the planned messages that are still parked, and none that was parked since. Returns how many
 * that was, or null if that is unknown.
 */
export async function applyParkedPlan(backend: Backend, plan: ParkedPlan): Promise<number | null> {
  const { id, action, numbers, choice } = plan;
  const method = action === "replay" ? "replayParked" : "discardParked";
  if (numbers === null) {
    await backend.subscriptions[method](id);
    return plan.count;
  }
  const stillParked = intersectionOf(numbers, await findParkedNumbers(backend.streams, id));
  const last = stillParked.at(-1)?.[1];
  // An empty selection is never sent, because a server's `stopAt` of 0 blocks later replays.
  if (last === undefined) return 0;
  await backend.subscriptions[method](id, choice.only ? { only: numbersInRanges(stillParked) } : { before: last + 1 });
  return countInRanges(stillParked);
}
