/** A message between the host and a sandbox is its length in bytes, then its text. */
export const FRAME_HEAD = 4;

/** The text comes in parts, because joining a page to anything would copy it once more. */
export function frameOf(...parts: string[]): Buffer {
  const length = parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0);
  const frame = Buffer.allocUnsafe(FRAME_HEAD + length);
  let filled = frame.writeUInt32LE(length);
  for (const part of parts) filled += frame.write(part, filled);
  return frame;
}

export class FrameReader {
  private chunks: Buffer[] = [];
  private length = 0;
  private wanted = FRAME_HEAD;

  /** The messages that this chunk completes. */
  *add(chunk: Buffer): Iterable<string> {
    this.chunks.push(chunk);
    this.length += chunk.length;
    while (this.length >= this.wanted) {
      const bytes = this.chunks.length === 1 ? (this.chunks[0] as Buffer) : Buffer.concat(this.chunks);
      const end = FRAME_HEAD + bytes.readUInt32LE();
      const isWhole = bytes.length >= end;
      const rest = isWhole ? bytes.subarray(end) : bytes;
      this.chunks = rest.length > 0 ? [rest] : [];
      this.length = rest.length;
      this.wanted = isWhole ? FRAME_HEAD : end;
      if (isWhole) yield bytes.toString("utf8", FRAME_HEAD, end);
    }
  }
}
