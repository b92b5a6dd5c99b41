// Reads `engine_version` from a request to create a projection. The generated messages are older than that field.

import { ProjectionsService } from "@eventstore/db-client/generated/projections_grpc_pb.js";
import type { CreateReq } from "@eventstore/db-client/generated/projections_pb.js";
import type { ServiceDefinition } from "@grpc/grpc-js";
import { BinaryReader } from "google-protobuf";

const OPTIONS_FIELD = 1;
const ENGINE_VERSION_FIELD = 5;

const versions = new WeakMap<CreateReq.Options, number>();

/** Returns a reader that is at the value of a field, or undefined if the message lacks it. */
function seekField(message: Uint8Array | undefined, field: number): BinaryReader | undefined {
  const reader = new BinaryReader(message);
  for (; reader.nextField(); reader.skipField()) if (reader.getFieldNumber() === field) return reader;
  return undefined;
}

function deserializeCreate(bytes: Buffer): CreateReq {
  const request = ProjectionsService.create.requestDeserialize(bytes);
  const options = request.getOptions();
  const optionsBytes = seekField(new Uint8Array(bytes), OPTIONS_FIELD)?.readBytes();
  if (options) versions.set(options, seekField(optionsBytes, ENGINE_VERSION_FIELD)?.readInt32() ?? 0);
  return request;
}

export const ProjectionsServiceWithEngine: ServiceDefinition = {
  ...ProjectionsService,
  create: { ...ProjectionsService.create, requestDeserialize: deserializeCreate },
};

/** Returns the requested version, which is 0 if the request names none. */
export function requestedEngineVersion(options: CreateReq.Options): number {
  return versions.get(options) ?? 0;
}
