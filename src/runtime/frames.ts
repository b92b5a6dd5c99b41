import type { Writable } from "node:stream";

/** A frame is one message between the host and a sandbox: a header with the length in bytes, then the UTF-8 text. */
export const FRAME_HEADER_BYTES = 4;

export function encodeFrame(text: string): Buffer {
  const length = Buffer.byteLength(text);
  const frame = Buffer.allocUnsafe(FRAME_HEADER_BYTES + length);
  frame.write(text, frame.writeUInt32LE(length));
  return frame;
}

/**
 * Writes the parts as strings, because Node frees their bytes immediately. A new buffer for each page would be freshly
 * allocated memory, which is slow on first access.
 */
export function writeFrame(pipe: Writable, ...parts: string[]): void {
  const header = Buffer.allocUnsafe(FRAME_HEADER_BYTES);
  header.writeUInt32LE(parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0));
  pipe.cork();
  pipe.write(header);
  for (const part of parts) pipe.write(part);
  pipe.uncork();
}

/** Reassembles frames from the chunks of a byte stream. */
export class FrameReader {
  private chunks: Buffer[] = [];
  private length = 0;
  private bytesNeeded = FRAME_HEADER_BYTES;

  /** Adds a chunk, and yields the text of each frame that it completes. */
  *add(chunk: Buffer): Iterable<string> {
    this.chunks.push(chunk);
    this.length += chunk.length;
    while (this.length >= this.bytesNeeded) {
      const bytes = this.chunks.length === 1 ? (this.chunks[0] as Buffer) : Buffer.concat(this.chunks);
      const end = FRAME_HEADER_BYTES + bytes.readUInt32LE();
      const isComplete = bytes.length >= end;
      const rest = isComplete ? bytes.subarray(end) : bytes;
      this.chunks = rest.length > 0 ? [rest] : [];
      this.length = rest.length;
      this.bytesNeeded = isComplete ? FRAME_HEADER_BYTES : end;
      if (isComplete) yield bytes.toString("utf8", FRAME_HEADER_BYTES, end);
    }
  }
}
