import { type Document, fixedDocument } from "../documents/document.ts";
import { type Commands, motionCommands } from "../keys/commands.ts";
import type { Size } from "../layout.ts";
import { type Line, slice, span, widthOf } from "../text/line.ts";
import { rowWidthOf, Viewport } from "./viewport.ts";

/** Moves through a document: up and down, sideways along long lines, and in and out of folds. */
export class Reader {
  document: Document = fixedDocument([]);
  readonly viewport = new Viewport();
  private left = 0;
  private step = 1;
  private isCutOff = false;

  commands(): Commands {
    const { document, viewport } = this;
    const pan = (cells: number) => () => {
      this.left = Math.max(0, this.left + cells);
    };
    const foldAll = (folded: boolean) => () => document.foldAll?.(folded);
    return {
      ...motionCommands((motion) => viewport[document.toggle ? "move" : "scroll"](motion, document.length)),
      ...((this.isCutOff || this.left > 0) && {
        "pan-right": this.isCutOff ? pan(this.step) : { off: "No line on the screen goes further." },
        "pan-left": pan(-this.step),
      }),
      ...(document.toggle && {
        fold: () => {
          viewport.index = document.toggle?.(viewport.index) ?? viewport.index;
        },
        "fold-all": foldAll(true),
        "unfold-all": foldAll(false),
      }),
    };
  }

  position(): Line {
    return this.viewport.position(this.document.length);
  }

  draw(size: Size, isFocused: boolean): Line[] {
    const { document, left } = this;
    const right = left + rowWidthOf(size.width);
    this.step = size.width >> 1;
    this.isCutOff = false;
    return this.viewport.draw(document.length, size, isFocused && document.toggle ? "focused" : "none", (index) => {
      const line = document.line(index, right + 1);
      this.isCutOff ||= widthOf(line) > right;
      if (left === 0 || widthOf(line) === 0) return line;
      return [span("…", "muted"), ...slice(line, left + 1, right + 1)];
    });
  }
}
