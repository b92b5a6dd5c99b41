import type { Emit } from "../projections/query.ts";

/** An emit as `step` prints it and an expectation lists it. The body of a link is a string. */
export function emitJson({ stream, type, isJson, data, metadata = "null" }: Emit): string {
  const body = isJson ? data : JSON.stringify(data);
  return `{"stream":${JSON.stringify(stream)},"type":${JSON.stringify(type)},"data":${body},"metadata":${metadata}}`;
}
