import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";

const ID_BYTES = 16;
const UUID_LENGTH = 36;
/** Where the digits of a UUID are, between its hyphens. */
const DIGIT_PLACES = [...Array(UUID_LENGTH).keys()].filter((place) => ![8, 13, 18, 23].includes(place));
/** The block that is encrypted: zeros by which to recognise it, random bytes of this run, and the event's index. */
const BLOCK = { zeroBytes: 7, runBytes: 4, indexAt: 11, indexBytes: 5 };
const IDS_AT_ONCE = 256;
/** A UUID's version takes the high four bits of one byte, and its variant the high two of another. */
const VERSION_AT = 6;
const VARIANT_AT = 8;
const LOST_BIT_VALUES = 64;

function setFixedBits(bytes: Buffer, start: number, version: number, variant: number): void {
  bytes[start + VERSION_AT] = ((bytes[start + VERSION_AT] ?? 0) & 0x0f) | (version << 4);
  bytes[start + VARIANT_AT] = ((bytes[start + VARIANT_AT] ?? 0) & 0x3f) | (variant << 6);
}

function joinedUuids(ids: Buffer): string {
  const digits = ids.toString("hex");
  const text = Buffer.alloc((ids.length / ID_BYTES) * UUID_LENGTH, "-");
  for (let start = 0, digit = 0; start < text.length; start += UUID_LENGTH) {
    for (const place of DIGIT_PLACES) text[start + place] = digits.charCodeAt(digit++);
  }
  return text.toString("latin1");
}

export function newImportKey(): string {
  return randomBytes(ID_BYTES).toString("hex");
}

/**
 * Ids for the events of an import that have none. Each is the event's index, encrypted with the import's key. So they
 * are as random as any version 4 UUID, yet a later run with that key can tell from a stream's last events how far this
 * one came. Two runs never give the same id, or a server would take a new event for a retry.
 */
export class GeneratedIds {
  private readonly key: Buffer;
  private readonly run = randomBytes(BLOCK.runBytes);
  /** Consecutive ids, joined. Making them one at a time would take several times as long. */
  private ready = { firstIndex: Number.NEGATIVE_INFINITY, text: "" };

  constructor(key: string) {
    this.key = Buffer.from(key, "hex");
  }

  idOf(index: number): string {
    const offset = index - this.ready.firstIndex;
    if (offset < 0 || offset >= IDS_AT_ONCE) this.prepareFrom(index);
    const start = (index - this.ready.firstIndex) * UUID_LENGTH;
    return this.ready.text.slice(start, start + UUID_LENGTH);
  }

  /** Undefined for an id that no run with this key has made. */
  indexOf(id: string): number | undefined {
    // The version and variant have replaced six bits, so each of their values is tried.
    const tries = Buffer.alloc(LOST_BIT_VALUES * ID_BYTES, id.replaceAll("-", ""), "hex");
    for (let bits = 0; bits < LOST_BIT_VALUES; bits++) setFixedBits(tries, bits * ID_BYTES, bits >> 2, bits & 3);
    const blocks = createDecipheriv("aes-128-ecb", this.key, null).setAutoPadding(false).update(tries);
    for (let start = 0; start < blocks.length; start += ID_BYTES) {
      if (blocks[start] !== 0 || blocks.subarray(start, start + BLOCK.zeroBytes).some(Boolean)) continue;
      return blocks.readUIntBE(start + BLOCK.indexAt, BLOCK.indexBytes);
    }
    return undefined;
  }

  private prepareFrom(firstIndex: number): void {
    const blocks = Buffer.alloc(IDS_AT_ONCE * ID_BYTES);
    for (let offset = 0; offset < IDS_AT_ONCE; offset++) {
      blocks.set(this.run, offset * ID_BYTES + BLOCK.zeroBytes);
      blocks.writeUIntBE(firstIndex + offset, offset * ID_BYTES + BLOCK.indexAt, BLOCK.indexBytes);
    }
    const ids = createCipheriv("aes-128-ecb", this.key, null).setAutoPadding(false).update(blocks);
    for (let start = 0; start < ids.length; start += ID_BYTES) setFixedBits(ids, start, 4, 0b10);
    this.ready = { firstIndex, text: joinedUuids(ids) };
  }
}
