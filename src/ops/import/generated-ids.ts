import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";

const ID_BYTES = 16;
const UUID_LENGTH = 36;
/** The offsets of a UUID's hex digits, which are all the offsets except those of its hyphens. */
const DIGIT_OFFSETS = [...Array(UUID_LENGTH).keys()].filter((offset) => ![8, 13, 18, 23].includes(offset));
/**
 * The layout of the encrypted block: zeros that identify a valid block, this attempt's nonce, and the event's index.
 */
const BLOCK = { zeroBytes: 7, nonceBytes: 4, indexOffset: 11, indexBytes: 5 };
const ID_BATCH_SIZE = 256;
/** A UUID's version takes the high four bits of one byte, and its variant the high two of another. */
const VERSION_BYTE = 6;
const VARIANT_BYTE = 8;
/** The number of values that the six bits overwritten by the version and variant could have had. */
const LOST_BIT_VALUES = 64;

function setVersionAndVariant(bytes: Buffer, start: number, version: number, variant: number): void {
  bytes[start + VERSION_BYTE] = ((bytes[start + VERSION_BYTE] ?? 0) & 0x0f) | (version << 4);
  bytes[start + VARIANT_BYTE] = ((bytes[start + VARIANT_BYTE] ?? 0) & 0x3f) | (variant << 6);
}

/** Formats consecutive 16-byte ids as UUIDs, concatenated into one string. */
function formatUuids(ids: Buffer): string {
  const digits = ids.toString("hex");
  const text = Buffer.alloc((ids.length / ID_BYTES) * UUID_LENGTH, "-");
  for (let start = 0, digit = 0; start < text.length; start += UUID_LENGTH) {
    for (const offset of DIGIT_OFFSETS) text[start + offset] = digits.charCodeAt(digit++);
  }
  return text.toString("latin1");
}

export function newImportKey(): string {
  return randomBytes(ID_BYTES).toString("hex");
}

/**
 * Generates ids for the imported events that have none. Each id is the event's index, encrypted with the import's key.
 * The ids look like random version 4 UUIDs, yet a later attempt with the same key can decrypt a stream's last ids to
 * see how far this one got. Two attempts never generate the same id, or a server would mistake a new event for a retry.
 */
export class GeneratedIds {
  private readonly key: Buffer;
  private readonly attemptNonce = randomBytes(BLOCK.nonceBytes);
  /** A batch of consecutive ids in one string. Generating them one at a time would take several times as long. */
  private batch = { firstIndex: Number.NEGATIVE_INFINITY, text: "" };

  constructor(key: string) {
    this.key = Buffer.from(key, "hex");
  }

  idOf(index: number): string {
    const offset = index - this.batch.firstIndex;
    if (offset < 0 || offset >= ID_BATCH_SIZE) this.generateBatch(index);
    const start = (index - this.batch.firstIndex) * UUID_LENGTH;
    return this.batch.text.slice(start, start + UUID_LENGTH);
  }

  /** Returns the index that an id encodes, or undefined if the id was not generated with this key. */
  indexOf(id: string): number | undefined {
    // The version and variant overwrote six bits of the encrypted block, so every possible value of those bits is
    // tried.
    const candidates = Buffer.alloc(LOST_BIT_VALUES * ID_BYTES, id.replaceAll("-", ""), "hex");
    for (let bits = 0; bits < LOST_BIT_VALUES; bits++)
      setVersionAndVariant(candidates, bits * ID_BYTES, bits >> 2, bits & 3);
    const blocks = createDecipheriv("aes-128-ecb", this.key, null).setAutoPadding(false).update(candidates);
    for (let start = 0; start < blocks.length; start += ID_BYTES) {
      if (blocks[start] !== 0 || blocks.subarray(start, start + BLOCK.zeroBytes).some(Boolean)) continue;
      return blocks.readUIntBE(start + BLOCK.indexOffset, BLOCK.indexBytes);
    }
    return undefined;
  }

  private generateBatch(firstIndex: number): void {
    const blocks = Buffer.alloc(ID_BATCH_SIZE * ID_BYTES);
    for (let offset = 0; offset < ID_BATCH_SIZE; offset++) {
      blocks.set(this.attemptNonce, offset * ID_BYTES + BLOCK.zeroBytes);
      blocks.writeUIntBE(firstIndex + offset, offset * ID_BYTES + BLOCK.indexOffset, BLOCK.indexBytes);
    }
    const ids = createCipheriv("aes-128-ecb", this.key, null).setAutoPadding(false).update(blocks);
    for (let start = 0; start < ids.length; start += ID_BYTES) setVersionAndVariant(ids, start, 4, 0b10);
    this.batch = { firstIndex, text: formatUuids(ids) };
  }
}
