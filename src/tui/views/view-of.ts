import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/dialect.ts";
import type { Dialogs } from "../dialogs/dialogs.ts";
import type { Overview } from "../models/overview.ts";
import type { ProjectionRoster } from "../models/projection-roster.ts";
import { notice } from "../widgets/notice.ts";
import { EventView } from "./event-view.ts";
import { FlowView } from "./flow-view.ts";
import { metadataView } from "./metadata-view.ts";
import { ProjectionView, TabChoice } from "./projection-view.ts";
import { stateView } from "./state-view.ts";
import { TailView } from "./tail-view.ts";
import type { Go, Place, View } from "./view.ts";

const NOTHING: View = {
  feeds: () => [],
  commands: () => ({}),
  draw: ({ size }) => ({
    title: [],
    lines: notice(size, "Nothing is selected.", "1 lists streams and 2 projections."),
  }),
};

export function viewMaker(
  backend: Backend,
  overview: Overview,
  roster: ProjectionRoster,
  dialogs: Dialogs,
  go: Go,
  dialect?: Dialect,
): (place?: Place) => View {
  const { streams, projections } = backend;
  const tab = new TabChoice();
  return (place) => {
    switch (place?.kind) {
      case "stream":
        return new TailView(streams, roster, go, place.stream, place.at);
      case "event":
        return new EventView(streams, go, place.stream, place.cursor);
      case "metadata":
        return metadataView(streams, place.stream);
      case "projection":
        return new ProjectionView(backend, overview, roster, tab, dialogs, go, place.name, dialect);
      case "flow":
        return new FlowView(backend, roster, go);
      case "partition":
        return stateView(projections, place.name, place.partition);
      case undefined:
        return NOTHING;
    }
  };
}
