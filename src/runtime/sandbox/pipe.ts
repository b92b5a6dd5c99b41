import { readSync, writeSync } from "node:fs";
import { FRAME_HEAD, frameOf } from "../frames.ts";
import type { RequestHead } from "../protocol.ts";

/** Room for most requests. A new buffer for each would cost more than reading it. */
const reused = Buffer.allocUnsafe(256 * 1024);

function readBytes(count: number): Buffer {
  const bytes = count <= reused.length ? reused.subarray(0, count) : Buffer.allocUnsafe(count);
  for (let filled = 0; filled < count; ) {
    const read = readSync(0, bytes, filled, count - filled, null);
    if (read === 0) process.exit(0);
    filled += read;
  }
  return bytes;
}

/** Blocks until the host asks something, and exits when the host is gone. */
export function receive(): [head: RequestHead, body: string] {
  const request = readBytes(readBytes(FRAME_HEAD).readUInt32LE());
  const cut = request.indexOf("\n");
  return [JSON.parse(request.toString("utf8", 0, cut)), request.toString("utf8", cut + 1)];
}

export function send(text: string): void {
  const frame = frameOf(text);
  for (let written = 0; written < frame.length; ) written += writeSync(1, frame, written);
}
