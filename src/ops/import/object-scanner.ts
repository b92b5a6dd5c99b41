import {
  eventTooLarge,
  MAX_STRUCTURE_LENGTH,
  MAX_UNESCAPED_BYTES,
  MAX_WHITE_SPACE,
  tooMuchWhiteSpace,
} from "./file-limits.ts";

/**
 * Finds where a JSON object ends, in text that comes in pieces. Streaming parsers give values, and bodies must keep
 * their text. It stops early at what cannot belong, so that a line cut short does not swallow the rest of its file.
 */
export class ObjectScanner {
  private readonly brackets: string[] = [];
  private inString = false;
  private escaped = false;
  private previous = ":";
  private whiteSpace = 0;
  /** In characters. By these, text that is too long to be an event is refused before it is parsed. */
  private stringLength = 0;
  private structureLength = 0;

  /** The index after the object's last character, or undefined when it goes on. */
  endIn(text: string, from: number): number | undefined {
    const { stringLength, structureLength } = this;
    if (structureLength > MAX_STRUCTURE_LENGTH || structureLength + stringLength > MAX_UNESCAPED_BYTES)
      throw eventTooLarge();
    for (let index = from; index < text.length; index++) {
      const character = text.charAt(index);
      if (this.inString) {
        if (this.breaksString(character)) return index;
      } else if (character === "{" && this.previous !== ":" && this.brackets.at(-1) !== "[") return index;
      else if (this.closes(character)) return index + 1;
    }
    return undefined;
  }

  private breaksString(character: string): boolean {
    if (this.escaped) {
      this.escaped = false;
      // The four digits of a \u escape are about to be counted, and stand for one character.
      this.stringLength += character === "u" ? -3 : 1;
    } else if (character === "\\") this.escaped = true;
    else if (character === '"') this.inString = false;
    else this.stringLength++;
    return character === "\n" || character === "\r";
  }

  private closes(character: string): boolean {
    if (character > " ") {
      this.previous = character;
      this.whiteSpace = 0;
      this.structureLength++;
    } else if (++this.whiteSpace > MAX_WHITE_SPACE) throw tooMuchWhiteSpace();
    if (character === '"') this.inString = true;
    else if (character === "{" || character === "[") this.brackets.push(character);
    else if (character === "}" || character === "]") this.brackets.pop();
    return this.brackets.length === 0;
  }
}
