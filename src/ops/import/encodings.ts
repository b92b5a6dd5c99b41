import { isAscii } from "node:buffer";
import type Iconv from "iconv-lite";
import { EstuiError } from "../../model/errors.ts";
import { bytesOf, exactTextOf } from "../../model/text/text.ts";
import type { TextFile } from "./text-file.ts";

/** Western words have an accent here and there. A run of them is Cyrillic, Greek or Asian text misread. */
const NOT_WESTERN = /\uFFFD|[À-ÿ]{4}|[^\0-\x7f]{6}|[ƒ‚].[ƒ‚]/;
/** What UTF-8's accents, punctuation and emoji turn into: the line is UTF-8 with a damaged byte. */
const MISREAD_UTF8 = /[ÂÃÄÅ][€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ\u00a0-¿]|â[€‚„]|ðŸ/;

const UTF8_MARK = Buffer.from("\uFEFF");

/** Turns the chunks of a file into UTF-8. Call it with none at the end. */
export type Transcoder = (chunk?: Uint8Array) => Uint8Array;

function unreadable(file: TextFile, cause: string): EstuiError {
  const wayOut = file.encodingOption ? ", or name its encoding with --encoding" : "";
  return new EstuiError("invalid", `${cause} Save the file as UTF-8${wayOut}.`);
}

/** Node 20's own decoder reads Windows-1252 as Latin-1, which loses the euro sign and curly quotes. */
async function loadIconv(): Promise<typeof Iconv> {
  return (await import("iconv-lite")).default;
}

const isUnicode = (encoding: string): boolean => /^(utf|ucs)/i.test(encoding);

function markedEncoding(start: Uint8Array): string | undefined {
  const [first, second, third, fourth] = start;
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? "utf-32le" : "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first === 0 && second === 0 && third === 0xfe && fourth === 0xff) return "utf-32be";
  return UTF8_MARK.equals(start.subarray(0, UTF8_MARK.length)) ? "utf-8" : undefined;
}

/** Windows PowerShell redirects in UTF-16. With no mark, the zero half of a first ASCII character gives it away. */
function unmarkedEncoding([first, second]: Uint8Array): string {
  if (first !== 0 && second === 0) return "utf-16le";
  return first === 0 && second !== 0 ? "utf-16be" : "utf-8";
}

function utf16Transcoder(file: TextFile, encoding: string): Transcoder {
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => {
    try {
      return bytesOf(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw unreadable(file, `${file.name} is neither UTF-8 nor whole UTF-16.`);
    }
  };
}

export async function checkEncodingName(name: string): Promise<void> {
  // The library also knows these two, which are not encodings of characters.
  if ((await loadIconv()).encodingExists(name) && !/^(base-?64|hex)$/i.test(name)) return;
  throw new EstuiError(
    "invalid",
    `The encoding "${name}" is not known. Name one such as utf-8, windows-1250, iso-8859-2 or shift_jis.`,
  );
}

/** A byte-order mark decides, then `--encoding`. Any other file passes through unchanged, unless it is UTF-16. */
export async function transcoderFor(file: TextFile, firstChunk: Uint8Array): Promise<Transcoder> {
  const given = file.encodingOption?.name;
  const marked = markedEncoding(firstChunk);
  if (marked && given && !isUnicode(given)) {
    file.warn?.(`${file.name} is read as ${marked.toUpperCase()}, not as ${given}: its byte-order mark says so.`);
  }
  const encoding = marked ?? given ?? unmarkedEncoding(firstChunk);
  if (/^utf-?8$/i.test(encoding)) return (chunk) => chunk ?? new Uint8Array();
  if (/^utf-16[lb]e$/i.test(encoding)) return utf16Transcoder(file, encoding);
  const decoder = (await loadIconv()).getDecoder(encoding);
  return (chunk) => bytesOf((chunk ? decoder.write(Buffer.from(chunk)) : decoder.end()) ?? "");
}

/** Decodes one file. Nothing marks Windows-1252, so the first text beyond ASCII decides, and the rest must agree. */
export class LineDecoder {
  private first?: { isUtf8: boolean; line: number };
  private readonly given?: string;

  constructor(private readonly file: TextFile) {
    this.given = file.encodingOption?.name;
  }

  /** The line that showed the file to be Windows-1252. */
  get legacyLine(): number | undefined {
    return this.first?.isUtf8 === false ? this.first.line : undefined;
  }

  /** Many lines at once. Undefined when one of them may decide the encoding or be refused, and has to be named. */
  whole(bytes: Uint8Array): string | undefined {
    const isSettled = this.given !== undefined || this.first?.isUtf8 || isAscii(bytes);
    const text = isSettled && !bytes.includes(0) ? exactTextOf(bytes) : undefined;
    return this.breaksGivenEncoding(text) ? undefined : text;
  }

  /** Undefined for bytes that need `legacy`. */
  utf8(bytes: Uint8Array, line: number): string | undefined {
    if (bytes.includes(0)) throw unreadable(this.file, "This is not text.");
    const text = exactTextOf(bytes);
    if (this.breaksGivenEncoding(text)) throw new EstuiError("invalid", `This is not ${this.given}. Check --encoding.`);
    if (this.given !== undefined || isAscii(bytes)) return text;
    const isUtf8 = text !== undefined;
    this.first ??= { isUtf8, line };
    if (this.first.isUtf8 === isUtf8) return text;
    throw unreadable(
      this.file,
      `This is ${isUtf8 ? "UTF-8" : "not UTF-8"}, unlike line ${this.first.line}: encodings are mixed.`,
    );
  }

  async legacy(bytes: Uint8Array): Promise<string> {
    const text = (await loadIconv()).decode(Buffer.from(bytes), "windows-1252");
    if (MISREAD_UTF8.test(text)) throw unreadable(this.file, "This is UTF-8 with a stray byte of another encoding.");
    if (NOT_WESTERN.test(text)) throw unreadable(this.file, "This is not UTF-8, and does not look like Windows-1252.");
    return text;
  }

  /** The library puts a replacement character for bytes that mean nothing in a code page. */
  private breaksGivenEncoding(text: string | undefined): boolean {
    if (this.given === undefined) return false;
    return text === undefined || (!isUnicode(this.given) && text.includes("\uFFFD"));
  }
}
