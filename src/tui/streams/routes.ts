export type StreamRoute = { subject: "streams"; stream: string } & (
  | { view: "tail"; at?: number }
  | { view: "event"; cursor: number }
  | { view: "metadata" }
);

/** Without `at`, the tail follows the end of the stream. */
export function tailRoute(stream: string, at?: number): StreamRoute {
  return { subject: "streams", view: "tail", stream, at };
}

/** `cursor` is a revision, or in `$all` a position. */
export function eventRoute(stream: string, cursor: number): StreamRoute {
  return { subject: "streams", view: "event", stream, cursor };
}

export function metadataRoute(stream: string): StreamRoute {
  return { subject: "streams", view: "metadata", stream };
}
