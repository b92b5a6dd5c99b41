import type { EmitOutput } from "../projections/query.ts";

/** Formats an emitted event as `step` prints it and as an expectation lists it. The body of a link is a string. */
export function emitJson({ stream, type, isJson, data, metadata = "null" }: EmitOutput): string {
  const body = isJson ? data : JSON.stringify(data);
  return `{"stream":${JSON.stringify(stream)},"type":${JSON.stringify(type)},"data":${body},"metadata":${metadata}}`;
}
