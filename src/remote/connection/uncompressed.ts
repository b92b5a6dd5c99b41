import { Metadata, type MetadataValue } from "@grpc/grpc-js";

const ACCEPT_ENCODING = "grpc-accept-encoding";

/**
 * Headers that ask for uncompressed responses. A server compresses each message by itself, which for many small ones
 * takes most of the time on both sides. grpc-js has no option for this: it sets the header on a clone of every call's.
 */
export class UncompressedMetadata extends Metadata {
  constructor(headers: Metadata) {
    super();
    this.merge(headers);
  }

  override clone(): Metadata {
    return new UncompressedMetadata(this);
  }

  override set(key: string, value: MetadataValue): void {
    super.set(key, key === ACCEPT_ENCODING ? "identity" : value);
  }
}
