// Converts numbers, stream names and UUIDs to and from their gRPC forms.

import { StreamIdentifier, UUID } from "@eventstore/db-client/generated/shared_pb.js";
import { EstuiError } from "../model/errors.ts";
import { END_OF_STREAM, formatUuid } from "../model/streams/events.ts";
import { bytesOf, tryDecodeUtf8 } from "../model/text/text.ts";

/** Parses a 64-bit field, which the stubs return as text. A value too large for a number becomes `END_OF_STREAM`. */
export function numberOf(text: string): number {
  return Math.min(Number(text), END_OF_STREAM);
}

export function streamIdentifier(stream: string): StreamIdentifier {
  return new StreamIdentifier().setStreamName(bytesOf(stream));
}

export function streamOf(identifier: StreamIdentifier | undefined): string {
  const stream = identifier ? tryDecodeUtf8(identifier.getStreamName_asU8()) : "";
  if (stream === undefined) throw new EstuiError("invalid", "A stream's name must be UTF-8.");
  return stream;
}

export function uuidMessage(id: string, isStructured = false): UUID {
  if (!isStructured) return new UUID().setString(id);
  const bytes = Buffer.from(id.replaceAll("-", ""), "hex");
  const halves = new UUID.Structured()
    .setMostSignificantBits(String(bytes.readBigInt64BE(0)))
    .setLeastSignificantBits(String(bytes.readBigInt64BE(8)));
  return new UUID().setStructured(halves);
}

export function uuidOf(message: UUID | undefined): string {
  const halves = message?.getStructured();
  if (!halves) return message?.getString() ?? "";
  const hex = [halves.getMostSignificantBits(), halves.getLeastSignificantBits()]
    .map((half) => BigInt.asUintN(64, BigInt(half)).toString(16).padStart(16, "0"))
    .join("");
  return formatUuid(hex);
}
