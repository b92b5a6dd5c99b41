import type { Writable } from "node:stream";

/** A message between the host and a sandbox is its length in bytes, then its text. */
export const FRAME_HEAD = 4;

export function frameOf(text: string): Buffer {
  const length = Buffer.byteLength(text);
  const frame = Buffer.allocUnsafe(FRAME_HEAD + length);
  frame.write(text, frame.writeUInt32LE(length));
  return frame;
}

/** As strings, whose bytes Node frees at once. A buffer for each page would be fresh memory, which is slow to touch. */
export function writeFrame(pipe: Writable, ...parts: string[]): void {
  const head = Buffer.allocUnsafe(FRAME_HEAD);
  head.writeUInt32LE(parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0));
  pipe.cork();
  pipe.write(head);
  for (const part of parts) pipe.write(part);
  pipe.uncork();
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
