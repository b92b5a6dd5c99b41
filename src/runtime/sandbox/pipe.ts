// The sandbox's end of the connection to the host: blocking reads from standard input and writes to standard output.

import { readSync, writeSync } from "node:fs";
import { encodeFrame, FRAME_HEADER_BYTES } from "../frames.ts";
import type { RequestHeader } from "../protocol.ts";

/** Large enough for most requests. Allocating a buffer for each request would cost more than reading it. */
const reusableBuffer = Buffer.allocUnsafe(256 * 1024);

function readBytes(count: number): Buffer {
  const bytes = count <= reusableBuffer.length ? reusableBuffer.subarray(0, count) : Buffer.allocUnsafe(count);
  for (let filled = 0; filled < count; ) {
    const read = readSync(0, bytes, filled, count - filled, null);
    if (read === 0) process.exit(0);
    filled += read;
  }
  return bytes;
}

/** Blocks until the host sends a request. Exits the process if the host has closed the pipe. */
export function receiveRequest(): [head: RequestHeader, body: string] {
  const request = readBytes(readBytes(FRAME_HEADER_BYTES).readUInt32LE());
  const headerEnd = request.indexOf("\n");
  return [JSON.parse(request.toString("utf8", 0, headerEnd)), request.toString("utf8", headerEnd + 1)];
}

export function sendResponse(text: string): void {
  const frame = encodeFrame(text);
  for (let written = 0; written < frame.length; ) written += writeSync(1, frame, written);
}
