import { isAscii } from "node:buffer";
import { EstuiError } from "../../model/errors.ts";
import { bytesOf, exactTextOf } from "../../model/text.ts";

/** Western words have an accent here and there. A run of them is Cyrillic, Greek or Asian text misread. */
const NOT_WESTERN = /\uFFFD|[À-ÿ]{4}|[^\0-\x7f]{6}|[ƒ‚].[ƒ‚]/;
/** What UTF-8's accents, punctuation and emoji turn into: the line is UTF-8 with a damaged byte. */
const MISREAD_UTF8 = /[ÂÃÄÅ][€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ\u00a0-¿]|â[€‚„]|ðŸ/;

function unreadable(cause: string): EstuiError {
  return new EstuiError("invalid", `${cause} Save the file as UTF-8.`);
}

/** Windows PowerShell redirects in UTF-16. With no mark, the zero half of a first ASCII character gives it away. */
function utf16Of([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}

/** Turns the chunks of a UTF-16 file into UTF-8, and lets any other through. Call it with none at the end. */
export function utf16Converter(name: string, firstChunk: Uint8Array): (chunk?: Uint8Array) => Uint8Array {
  const encoding = utf16Of(firstChunk);
  if (encoding === undefined) return (chunk) => chunk ?? new Uint8Array();
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => {
    try {
      return bytesOf(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw unreadable(`${name} is neither UTF-8 nor whole UTF-16.`);
    }
  };
}

/** Decodes one file. Nothing marks Windows-1252, so the first text beyond ASCII decides, and the rest must agree. */
export class LineDecoder {
  private first?: { isUtf8: boolean; line: number };

  /** The line that showed the file to be Windows-1252. */
  get legacyLine(): number | undefined {
    return this.first?.isUtf8 === false ? this.first.line : undefined;
  }

  /** Many lines at once. Undefined when one of them may decide the encoding or be refused, and has to be named. */
  whole(bytes: Uint8Array): string | undefined {
    const isSettled = this.first?.isUtf8 || isAscii(bytes);
    return isSettled && !bytes.includes(0) ? exactTextOf(bytes) : undefined;
  }

  /** Undefined for bytes that need `legacy`. */
  utf8(bytes: Uint8Array, line: number): string | undefined {
    if (bytes.includes(0)) throw unreadable("This is not text.");
    const text = exactTextOf(bytes);
    if (isAscii(bytes)) return text;
    const isUtf8 = text !== undefined;
    this.first ??= { isUtf8, line };
    if (this.first.isUtf8 === isUtf8) return text;
    throw unreadable(`This is ${isUtf8 ? "UTF-8" : "not UTF-8"}, unlike line ${this.first.line}: encodings are mixed.`);
  }

  async legacy(bytes: Uint8Array): Promise<string> {
    // Node 20's own decoder reads this code page as Latin-1, which loses the euro sign and curly quotes.
    const { default: iconv } = await import("iconv-lite");
    const text = iconv.decode(Buffer.from(bytes), "windows-1252");
    if (MISREAD_UTF8.test(text)) throw unreadable("This is UTF-8 with a stray byte of another encoding.");
    if (NOT_WESTERN.test(text)) throw unreadable("This is not UTF-8, and does not look like Windows-1252.");
    return text;
  }
}
