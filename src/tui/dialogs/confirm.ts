import { messageOf } from "../../model/errors.ts";
import { Poll } from "../models/poll.ts";
import { hang, type Line, span, wrap } from "../text/line.ts";
import { checkbox } from "./checkbox.ts";
import type { Dialogs } from "./dialogs.ts";

export interface Consequences {
  /** Text is wrapped; lines are shown as they are. */
  paragraphs: (string | Line)[];
  /** A further step, which stays off unless it is ticked. */
  option?: string;
}

export const CONFIRM_TEXT_WIDTH = 58;

/**
 * Asks before something is lost. It opens at once and keeps its counts live, but takes no yes until they are shown.
 * Gives undefined for no.
 */
export function confirm(
  dialogs: Dialogs,
  question: string,
  consequences: () => Promise<Consequences> | Consequences,
): Promise<{ isTicked: boolean } | undefined> {
  const poll = new Poll(async () => consequences());
  let isTicked = false;
  const toggle = () => {
    isTicked = !isTicked;
  };
  const linesOf = (width: number): Line[] => {
    if (poll.error !== undefined) return wrap([span(messageOf(poll.error), "bad")], width);
    if (!poll.value) return [[span("Counting…", "muted")]];
    const { paragraphs, option } = poll.value;
    return [
      ...paragraphs.flatMap((text) => (typeof text === "string" ? wrap([span(text)], width) : [text])),
      ...(option ? [[], ...hang(checkbox(isTicked, false), [span(option)], width)] : []),
    ];
  };
  return dialogs.open((close) => ({
    width: CONFIRM_TEXT_WIDTH,
    feeds: () => [poll],
    draw: ({ width }) => ({ title: question, style: "alarm", lines: linesOf(width) }),
    commands: () => ({
      no: () => close(undefined),
      ...(poll.value && poll.error === undefined && { yes: () => close({ isTicked }) }),
      ...(poll.value?.option !== undefined && { toggle }),
    }),
  }));
}
