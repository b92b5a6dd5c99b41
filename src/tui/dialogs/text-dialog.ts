import { fixedDocument } from "../documents/document.ts";
import type { Line } from "../text/line.ts";
import { Reader } from "../widgets/reader.ts";
import { rowWidthOf } from "../widgets/viewport.ts";
import type { Dialog, Dialogs } from "./dialogs.ts";

const REVIEW_WIDTH = 100;

/** Lines to read and scroll through. */
export function textDialog(
  title: string,
  width: number,
  linesOf: (width: number) => Line[],
  close: () => void,
): Dialog {
  const reader = new Reader();
  return {
    width,
    commands: () => ({ ...reader.commands(), close }),
    draw(room) {
      reader.document = fixedDocument(linesOf(rowWidthOf(room.width)));
      const lines = reader.draw({ ...room, height: Math.min(room.height, reader.document.length) }, true);
      return { title, lines, position: reader.position() };
    },
  };
}

/** Lines to read before going on. Gives whether the user went on. */
export function review(dialogs: Dialogs, title: string, linesOf: (width: number) => Line[]): Promise<boolean> {
  return dialogs.open<boolean>((close) => {
    const dialog = textDialog(title, REVIEW_WIDTH, linesOf, () => close(false));
    return { ...dialog, commands: () => ({ ...dialog.commands(), proceed: () => close(true) }) };
  });
}
