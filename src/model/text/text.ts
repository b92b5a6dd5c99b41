// Converts between text and UTF-8, and makes untrusted text safe to print on a terminal.

const UNSAFE_CHARACTERS = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
/** The unsafe characters that JSON allows unescaped in a string. */
const UNSAFE_IN_JSON = /[\x7f-\x9f\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const CONTROL_PICTURES_START = 0x2400;

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

function symbolFor(character: string): string {
  const code = character.charCodeAt(0);
  if (code < 0x20) return String.fromCharCode(CONTROL_PICTURES_START + code);
  return code === 0x7f ? "␡" : unicodeEscape(character);
}

/** Returns untrusted text as one line that cannot move the cursor, change colours or reorder the text around it. */
export function visibleText(text: string): string {
  return text.replace(UNSAFE_CHARACTERS, symbolFor);
}

/** Returns equivalent JSON in which no character can control a terminal or reorder the text around it. */
export function terminalSafeJson(json: string): string {
  return json.replace(UNSAFE_IN_JSON, unicodeEscape);
}

export function bytesOf(text: string): Uint8Array {
  return Buffer.from(text);
}

/** Decodes UTF-8, with a replacement character for each invalid sequence. */
export function textOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString();
}

// The annotation lets the bundler drop this from the code for a projection's vm context, which has no TextDecoder.
const strictUtf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Decodes UTF-8, or returns undefined if the bytes are not valid UTF-8. */
export function tryDecodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return undefined;
  }
}
