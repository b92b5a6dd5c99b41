import type { ReactElement } from "react";
import { EventView } from "./event-view.tsx";
import { MetadataView } from "./metadata-view.tsx";
import type { StreamRoute } from "./routes.ts";
import { TailView } from "./tail-view.tsx";

/** Shows a stream route in the main pane. */
export function StreamDetail({ route }: { route: StreamRoute }): ReactElement {
  const key = JSON.stringify(route);
  switch (route.view) {
    case "tail":
      return <TailView key={key} stream={route.stream} at={route.at} />;
    case "event":
      return <EventView key={key} stream={route.stream} cursor={route.cursor} />;
    case "metadata":
      return <MetadataView key={key} stream={route.stream} />;
  }
}
