import type { Projections } from "../../../model/backend.ts";
import { fixedDocument } from "../../documents/document.ts";
import { Poll } from "../../models/poll.ts";
import type { ProjectionRoster } from "../../models/projection-roster.ts";
import { Reader } from "../../widgets/reader.ts";
import { rowWidthOf } from "../../widgets/viewport.ts";
import { statusLines } from "./status-lines.ts";
import type { Tab } from "./tab.ts";

export function statusTab(projections: Projections, roster: ProjectionRoster, name: string): Tab {
  const reader = new Reader();
  const source = new Poll(() => projections.source(name), { everyMs: 2_000 });
  const measured = new Poll(() => projections.status(name));
  /** A server's list leaves out what costs reads, so that is asked for the one projection that is shown. */
  const isUnmeasured = (): boolean => roster.find(name)?.lag === null;
  return {
    feeds: () => [
      ...(roster.find(name)?.fault?.line === undefined ? [] : [source]),
      ...(isUnmeasured() ? [measured] : []),
    ],
    commands: () => reader.commands(),
    copy: () => ({ what: "the statistics as JSON", text: JSON.stringify(roster.find(name)) }),
    draw({ size, isFocused }, listed) {
      const { value } = measured;
      const isCurrent = isUnmeasured() && value?.status === listed.status && value.version === listed.version;
      const projection = isCurrent ? value : listed;
      reader.document = fixedDocument(statusLines(projection, roster, source.value ?? "", rowWidthOf(size.width)));
      return { lines: reader.draw(size, isFocused), position: reader.position() };
    },
  };
}
