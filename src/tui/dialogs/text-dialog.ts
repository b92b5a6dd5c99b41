import { fixedDocument } from "../documents/document.ts";
import type { Line } from "../text/line.ts";
import { Reader } from "../widgets/reader.ts";
import { rowWidthOf } from "../widgets/viewport.ts";
import type { Dialog } from "./dialogs.ts";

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
