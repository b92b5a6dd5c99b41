import type { Streams } from "../../model/backend.ts";
import { JsonView } from "./json-view.ts";
import type { View } from "./view.ts";

export function metadataView(streams: Pick<Streams, "metadata">, stream: string): View {
  return new JsonView({
    title: `Metadata of ${stream}`,
    read: async () => ({ Metadata: await streams.metadata(stream) }),
    whenEmpty: ["This stream has no metadata.", "Press e to set $maxCount, $maxAge or $tb."],
    subject: { metadataOf: stream },
  });
}
