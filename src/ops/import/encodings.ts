// Detects the character encoding of a text file and decodes it.

import { isAscii } from "node:buffer";
import type Iconv from "iconv-lite";
import { EstuiError } from "../../model/errors.ts";
import { bytesOf, tryDecodeUtf8 } from "../../model/text/text.ts";

/** What decoding needs to know about a file, apart from its bytes. */
export interface DecodingContext {
  /** The file's name, for messages. */
  name: string;
  /** Present if the command has an `--encoding` flag, so that errors can suggest it. `name` is the flag's value. */
  encodingOption?: { name?: string };
  /** Called for each guess about the file's encoding, every time that the file is read. */
  warn?(message: string): void;
}

/**
 * Western European words have only occasional accents. A run of them indicates misread Cyrillic, Greek or Asian text.
 */
const NOT_WESTERN = /\uFFFD|[À-ÿ]{4}|[^\0-\x7f]{6}|[ƒ‚].[ƒ‚]/;
/** Matches UTF-8 accents, punctuation and emoji read as Windows-1252. Such a line is UTF-8 with a corrupt byte. */
const MISREAD_UTF8 = /[ÂÃÄÅ][€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ\u00a0-¿]|â[€‚„]|ðŸ/;

const UTF8_BOM = Buffer.from("\uFEFF");

/** Converts the chunks of a file to UTF-8. Call it without a chunk at the end of the file. */
export type Transcoder = (chunk?: Uint8Array) => Uint8Array;

function encodingError(file: DecodingContext, cause: string): EstuiError {
  const advice = file.encodingOption ? ", or name its encoding with --encoding" : "";
  return new EstuiError("invalid", `${cause} Save the file as UTF-8${advice}.`);
}

/**
 * Loads iconv-lite. Node 20's own decoder reads Windows-1252 as Latin-1, which loses the euro sign and curly quotes.
 */
async function loadIconv(): Promise<typeof Iconv> {
  return (await import("iconv-lite")).default;
}

const isUnicode = (encoding: string): boolean => /^(utf|ucs)/i.test(encoding);

function detectEncodingFromBom(start: Uint8Array): string | undefined {
  const [first, second, third, fourth] = start;
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? "utf-32le" : "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first === 0 && second === 0 && third === 0xfe && fourth === 0xff) return "utf-32be";
  return UTF8_BOM.equals(start.subarray(0, UTF8_BOM.length)) ? "utf-8" : undefined;
}

/**
 * Detects UTF-16, which Windows PowerShell writes when it redirects output, from the zero byte of a first ASCII
 * character. Anything else is assumed to be UTF-8.
 */
function guessEncodingWithoutBom([first, second]: Uint8Array): string {
  if (first !== 0 && second === 0) return "utf-16le";
  return first === 0 && second !== 0 ? "utf-16be" : "utf-8";
}

function createUtf16Transcoder(file: DecodingContext, encoding: string): Transcoder {
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => {
    try {
      return bytesOf(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw encodingError(file, `${file.name} is neither UTF-8 nor whole UTF-16.`);
    }
  };
}

export async function checkEncodingName(name: string): Promise<void> {
  // iconv-lite also accepts base64 and hex, which are not character encodings.
  if ((await loadIconv()).encodingExists(name) && !/^(base-?64|hex)$/i.test(name)) return;
  throw new EstuiError(
    "invalid",
    `The encoding "${name}" is not known. Name one such as utf-8, windows-1250, iso-8859-2 or shift_jis.`,
  );
}

/**
 * Chooses the encoding from the byte-order mark or, failing that, from `--encoding`. With neither, the bytes pass
 * through unchanged unless they look like UTF-16.
 */
export async function createTranscoder(file: DecodingContext, firstChunk: Uint8Array): Promise<Transcoder> {
  const requested = file.encodingOption?.name;
  const bomEncoding = detectEncodingFromBom(firstChunk);
  if (bomEncoding && requested && !isUnicode(requested)) {
    file.warn?.(
      `${file.name} is read as ${bomEncoding.toUpperCase()}, not as ${requested}: its byte-order mark says so.`,
    );
  }
  const encoding = bomEncoding ?? requested ?? guessEncodingWithoutBom(firstChunk);
  if (/^utf-?8$/i.test(encoding)) return (chunk) => chunk ?? new Uint8Array();
  if (/^utf-16[lb]e$/i.test(encoding)) return createUtf16Transcoder(file, encoding);
  const decoder = (await loadIconv()).getDecoder(encoding);
  return (chunk) => bytesOf((chunk ? decoder.write(Buffer.from(chunk)) : decoder.end()) ?? "");
}

/**
 * Decodes the lines of one file as UTF-8 or Windows-1252. Windows-1252 has no byte-order mark, so the first non-ASCII
 * line decides the encoding, and all later lines must agree with it.
 */
export class LineDecoder {
  private firstNonAscii?: { isUtf8: boolean; line: number };
  private readonly requestedEncoding?: string;

  constructor(private readonly file: DecodingContext) {
    this.requestedEncoding = file.encodingOption?.name;
  }

  /** The line that showed the file to be Windows-1252. */
  get windows1252Line(): number | undefined {
    return this.firstNonAscii?.isUtf8 === false ? this.firstNonAscii.line : undefined;
  }

  /**
   * Decodes many lines at once. Returns undefined if one of them may decide the encoding or be invalid. The caller then
   * decodes line by line, so that a message can name the line.
   */
  tryDecodeChunk(bytes: Uint8Array): string | undefined {
    const isEncodingKnown = this.requestedEncoding !== undefined || this.firstNonAscii?.isUtf8 || isAscii(bytes);
    const text = isEncodingKnown && !bytes.includes(0) ? tryDecodeUtf8(bytes) : undefined;
    return this.violatesRequestedEncoding(text) ? undefined : text;
  }

  /** Decodes one line as UTF-8. Returns undefined if the line needs `decodeWindows1252` instead. */
  tryDecodeUtf8(bytes: Uint8Array, line: number): string | undefined {
    if (bytes.includes(0)) throw encodingError(this.file, "This is not text.");
    const text = tryDecodeUtf8(bytes);
    if (this.violatesRequestedEncoding(text))
      throw new EstuiError("invalid", `This is not ${this.requestedEncoding}. Check --encoding.`);
    if (this.requestedEncoding !== undefined || isAscii(bytes)) return text;
    const isUtf8 = text !== undefined;
    this.firstNonAscii ??= { isUtf8, line };
    if (this.firstNonAscii.isUtf8 === isUtf8) return text;
    throw encodingError(
      this.file,
      `This is ${isUtf8 ? "UTF-8" : "not UTF-8"}, unlike line ${this.firstNonAscii.line}: encodings are mixed.`,
    );
  }

  async decodeWindows1252(bytes: Uint8Array): Promise<string> {
    const text = (await loadIconv()).decode(Buffer.from(bytes), "windows-1252");
    if (MISREAD_UTF8.test(text)) throw encodingError(this.file, "This is UTF-8 with a stray byte of another encoding.");
    if (NOT_WESTERN.test(text))
      throw encodingError(this.file, "This is not UTF-8, and does not look like Windows-1252.");
    return text;
  }

  /** Checks a text against `--encoding`. iconv-lite writes U+FFFD for a byte that a code page does not define. */
  private violatesRequestedEncoding(text: string | undefined): boolean {
    if (this.requestedEncoding === undefined) return false;
    return text === undefined || (!isUnicode(this.requestedEncoding) && text.includes("\uFFFD"));
  }
}
