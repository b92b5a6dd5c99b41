import type { Messages } from "../models/messages.ts";
import { type Line, span } from "../text/line.ts";
import { shortTime } from "../text/times.ts";
import { messageLines } from "../widgets/message-lines.ts";
import type { Dialog } from "./dialogs.ts";
import { textDialog } from "./text-dialog.ts";

export function historyDialog(messages: Messages, close: () => void): Dialog {
  const linesOf = (width: number): Line[] => {
    const lines = messages.history
      .toReversed()
      .flatMap((message) => messageLines([span(`${shortTime(message.time)} `, "muted")], message, width));
    return lines.length > 0 ? lines : [[span("No messages yet. What each action comes to is kept here.", "muted")]];
  };
  return textDialog("Messages, newest first", 100, linesOf, close);
}
