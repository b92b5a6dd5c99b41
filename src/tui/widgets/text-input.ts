import { isCharacter } from "../keys/key-names.ts";
import { graphemesOf } from "../text/cells.ts";
import { type Line, slice, span, widthOf } from "../text/line.ts";

/** Enough code units to hold any one grapheme, so that a key never has to segment a long value. */
const NEARBY = 32;

/** One line of text with a cursor, edited with the keys of a shell prompt. */
export class TextInput {
  private before: string;
  private after = "";

  constructor(value = "") {
    this.before = value;
  }

  get value(): string {
    return this.before + this.after;
  }

  set value(value: string) {
    this.split(value, value.length);
  }

  insert(text: string): void {
    this.before += text;
  }

  press(key: string): void {
    const { before, after, value } = this;
    const previous = before.length - (graphemesOf(before.slice(-NEARBY)).at(-1)?.length ?? 0);
    if (isCharacter(key)) this.insert(key);
    else if (key === "Left") this.split(value, previous);
    else if (key === "Right") this.split(value, before.length + this.next.length);
    else if (key === "Home" || key === "Ctrl-A") this.split(value, 0);
    else if (key === "End" || key === "Ctrl-E") this.split(value, value.length);
    else if (key === "Backspace") this.before = before.slice(0, previous);
    else if (key === "Delete") this.after = after.slice(this.next.length);
    else if (key === "Ctrl-W") this.before = before.slice(0, before.trimEnd().lastIndexOf(" ") + 1);
    else if (key === "Ctrl-U") this.before = "";
    else if (key === "Ctrl-K") this.after = "";
  }

  /** Scrolled so that the cursor is in sight. */
  draw(width: number): Line {
    const before = span(this.before.slice(-2 * width));
    const cursor = span(this.next || " ", "cursor");
    const from = Math.max(0, widthOf([before, cursor]) - width);
    return slice([before, cursor, span(this.after.slice(this.next.length, 2 * width))], from, from + width);
  }

  private get next(): string {
    return graphemesOf(this.after.slice(0, NEARBY))[0] ?? "";
  }

  private split(value: string, at: number): void {
    this.before = value.slice(0, at);
    this.after = value.slice(at);
  }
}
