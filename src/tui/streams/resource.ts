import { defineResource } from "../resource.ts";
import { STREAM_KEYS } from "./keys.ts";
import { type StreamRoute, tailRoute } from "./routes.ts";
import { StreamDetail } from "./stream-detail.tsx";
import { StreamList } from "./stream-list.tsx";
import { readStreamListPage } from "./stream-pages.ts";

const MAX_PALETTE_STREAMS = 30;

export const streamsResource = defineResource<StreamRoute>({
  name: "streams",
  title: "Streams",
  key: "1",
  List: StreamList,
  Detail: StreamDetail,
  keys: [STREAM_KEYS],
  async searchPalette({ backend, unavailable, navigate }, filter, search) {
    const query = { filter, scope: filter.startsWith("$") ? "system" : "user", order: "natural" } as const;
    const found = await readStreamListPage(backend.streams, unavailable, query, { count: MAX_PALETTE_STREAMS }, search);
    return found.map(({ stream }) => ({
      text: stream,
      remark: "stream",
      choose: () => navigate.open(tailRoute(stream)),
    }));
  },
});
