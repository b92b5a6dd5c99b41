import {
  eventTooLargeError,
  MAX_STRUCTURE_LENGTH,
  MAX_UNESCAPED_BYTES,
  MAX_WHITE_SPACE,
  tooMuchWhiteSpaceError,
} from "./file-limits.ts";

/**
 * Finds where a JSON object ends in text that arrives in fragments. A streaming parser would not do, because it returns
 * values and bodies must keep their exact text. The scan also ends at a character that cannot belong to the object, so
 * that a truncated line does not swallow the rest of the file.
 */
export class ObjectScanner {
  private readonly brackets: string[] = [];
  private inString = false;
  private escaped = false;
  private previous = ":";
  private whiteSpace = 0;
  /**
   * This and `structureLength` count characters, so that a text too long to be an event is rejected before it is
   * parsed.
   */
  private stringLength = 0;
  private structureLength = 0;

  /** Returns the index after the object's last character, or undefined if the object continues beyond `text`. */
  findEnd(text: string, from: number): number | undefined {
    const { stringLength, structureLength } = this;
    if (structureLength > MAX_STRUCTURE_LENGTH || structureLength + stringLength > MAX_UNESCAPED_BYTES)
      throw eventTooLargeError();
    for (let index = from; index < text.length; index++) {
      const character = text.charAt(index);
      if (this.inString) {
        if (this.consumeInString(character)) return index;
      } else if (character === "{" && this.previous !== ":" && this.brackets.at(-1) !== "[") return index;
      else if (this.consumeOutsideString(character)) return index + 1;
    }
    return undefined;
  }

  /** Returns true at a line break, which a JSON string cannot contain. */
  private consumeInString(character: string): boolean {
    if (this.escaped) {
      this.escaped = false;
      // The four digits of a \u escape are about to be counted, and stand for one character.
      this.stringLength += character === "u" ? -3 : 1;
    } else if (character === "\\") this.escaped = true;
    else if (character === '"') this.inString = false;
    else this.stringLength++;
    return character === "\n" || character === "\r";
  }

  /** Returns true if the character closes the object. */
  private consumeOutsideString(character: string): boolean {
    if (character > " ") {
      this.previous = character;
      this.whiteSpace = 0;
      this.structureLength++;
    } else if (++this.whiteSpace > MAX_WHITE_SPACE) throw tooMuchWhiteSpaceError();
    if (character === '"') this.inString = true;
    else if (character === "{" || character === "[") this.brackets.push(character);
    else if (character === "}" || character === "]") this.brackets.pop();
    return this.brackets.length === 0;
  }
}
