import { graphemesOf } from "../text/cells.ts";
import { isCharacter } from "./key-names.ts";

/** One line of text, and the offset of the cursor in it. */
export interface EditedText {
  text: string;
  cursor: number;
}

/** Enough code units to hold any one grapheme, so that a key press never has to segment the whole of a long value. */
const MAX_GRAPHEME_LENGTH = 32;

export function toEditedText(text = ""): EditedText {
  return { text, cursor: text.length };
}

export function graphemeAtCursor({ text, cursor }: EditedText): string {
  return graphemesOf(text.slice(cursor, cursor + MAX_GRAPHEME_LENGTH))[0] ?? "";
}

function replace({ text }: EditedText, from: number, to: number, inserted = ""): EditedText {
  return { text: text.slice(0, from) + inserted + text.slice(to), cursor: from + inserted.length };
}

export function insertText(edited: EditedText, inserted: string): EditedText {
  return replace(edited, edited.cursor, edited.cursor, inserted);
}

/** Inserts a character, or applies an editing key in the way that a shell prompt does. */
export function applyKey(edited: EditedText, key: string): EditedText {
  if (isCharacter(key)) return insertText(edited, key);
  const { text, cursor } = edited;
  const before = text.slice(0, cursor);
  const previous = cursor - (graphemesOf(before.slice(-MAX_GRAPHEME_LENGTH)).at(-1)?.length ?? 0);
  const next = cursor + graphemeAtCursor(edited).length;
  if (key === "Left") return { text, cursor: previous };
  if (key === "Right") return { text, cursor: next };
  if (key === "Home" || key === "Ctrl-A") return { text, cursor: 0 };
  if (key === "End" || key === "Ctrl-E") return { text, cursor: text.length };
  if (key === "Backspace") return replace(edited, previous, cursor);
  if (key === "Delete") return replace(edited, cursor, next);
  if (key === "Ctrl-W") return replace(edited, before.trimEnd().lastIndexOf(" ") + 1, cursor);
  if (key === "Ctrl-U") return replace(edited, 0, cursor);
  return key === "Ctrl-K" ? replace(edited, cursor, text.length) : edited;
}
