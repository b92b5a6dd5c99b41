import { messageOf } from "../../model/errors.ts";
import type { Commands } from "../keys/commands.ts";
import { clamp, type Size } from "../layout.ts";
import { Poll } from "../models/poll.ts";
import { hang, type Line, span, wrap } from "../text/line.ts";
import { TextInput } from "../widgets/text-input.ts";
import { checkbox } from "./checkbox.ts";
import type { Dialogs } from "./dialogs.ts";

export interface Consequences {
  /** Text is wrapped; lines are shown as they are. */
  paragraphs: (string | Line)[];
  /** A further step, which stays off unless it is ticked. */
  option?: string;
}

export const CONFIRM_TEXT_WIDTH = 58;

function namePrompt(wanted: string, typed: TextInput, width: number): Line[] {
  const request = [span("This is production. ", "alarm"), span("Type "), span(wanted, "strong"), span(" to go ahead.")];
  return [[], ...wrap(request, width), [span("> ", "title"), ...typed.draw(width - 2)]];
}

/**
 * Asks before something is lost. It opens at once and keeps its counts live, but takes no yes until they are shown.
 * Gives undefined for no. `victims` names what would be harmed: in production, a yes is the name of the only one, or
 * that of the context when there are several.
 */
export function confirm(
  dialogs: Dialogs,
  question: string,
  consequences: () => Promise<Consequences> | Consequences,
  victims: readonly string[] = [],
): Promise<{ isTicked: boolean } | undefined> {
  const poll = new Poll(async () => consequences());
  const { target } = dialogs;
  const wanted = target?.isProduction ? (victims.length > 1 ? target.name : victims[0]) : undefined;
  const typed = new TextInput();
  let isTicked = false;
  const toggle = () => {
    isTicked = !isTicked;
  };
  let [top, hidden] = [0, 0];
  // Not the commands that move, whose j and k may be letters of the name.
  const type = (key: string): void => {
    if (key === "Up" || key === "Down") top = clamp(top + (key === "Up" ? -1 : 1), 0, hidden);
    else typed.press(key);
  };
  const linesOf = ({ width, height }: Size): Line[] => {
    if (poll.error !== undefined) return wrap([span(messageOf(poll.error), "bad")], width);
    if (!poll.value) return [[span("Counting…", "muted")]];
    const { paragraphs, option } = poll.value;
    const told = paragraphs.flatMap((text) => (typeof text === "string" ? wrap([span(text)], width) : [text]));
    const asked = [
      ...(option ? [[], ...hang(checkbox(isTicked, false), [span(option)], width)] : []),
      ...(wanted === undefined ? [] : namePrompt(wanted, typed, width)),
    ];
    // What is asked always shows. In a small window, what is told scrolls above it.
    const room = Math.max(1, height - asked.length);
    hidden = Math.max(0, told.length - room);
    top = Math.min(top, hidden);
    return [...told.slice(top, top + room), ...asked];
  };
  return dialogs.open((close) => ({
    width: CONFIRM_TEXT_WIDTH,
    feeds: () => [poll],
    draw(room) {
      const lines = linesOf(room);
      return { title: question, style: "alarm", lines, position: top < hidden ? [span("↓ more", "warning")] : [] };
    },
    type,
    paste: (text) => typed.insert(text.trim()),
    commands(): Commands {
      const yes = poll.value && poll.error === undefined ? () => close({ isTicked }) : undefined;
      const no = () => close(undefined);
      const tick = poll.value?.option === undefined ? undefined : toggle;
      if (wanted === undefined) return { yes, no, toggle: tick };
      const submit = typed.value === wanted ? yes : { off: `Type ${wanted} to go ahead, or press Esc.` };
      return { submit, cancel: no, "toggle-option": tick };
    },
  }));
}
