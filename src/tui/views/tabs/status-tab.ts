import type { Projections } from "../../../model/backend.ts";
import type { ProjectionStatus } from "../../../model/projection-status.ts";
import { Movement } from "../../../ops/movement.ts";
import { fixedDocument } from "../../documents/document.ts";
import type { Findings } from "../../models/findings.ts";
import { Poll } from "../../models/poll.ts";
import type { ProjectionRoster } from "../../models/projection-roster.ts";
import { Reader } from "../../widgets/reader.ts";
import { rowWidthOf } from "../../widgets/viewport.ts";
import type { Go } from "../view.ts";
import { findingLines } from "./finding-lines.ts";
import { statusLines } from "./status-lines.ts";
import type { Tab } from "./tab.ts";

export function statusTab(
  projections: Projections,
  roster: ProjectionRoster,
  findings: Findings,
  go: Go,
  name: string,
): Tab {
  const reader = new Reader();
  const source = new Poll(() => projections.source(name), { everyMs: 2_000 });
  const movement = new Movement();
  const measured = new Poll(async () => movement.observe([await projections.status(name)], performance.now())[0]);
  /** A server's list leaves out what costs reads, so that is asked for the one projection that is shown. */
  const isUnmeasured = (): boolean => roster.find(name)?.lag === null;
  const best = (listed: ProjectionStatus): ProjectionStatus => {
    const { value } = measured;
    return isUnmeasured() && value?.status === listed.status && value.version === listed.version ? value : listed;
  };
  return {
    sharedCommands() {
      const listed = roster.find(name);
      const event = listed && best(listed).fault?.event;
      return event
        ? { "faulting-event": () => go({ kind: "event", stream: event.stream, cursor: event.revision }) }
        : {};
    },
    feeds: () => [
      ...(roster.find(name)?.fault?.line === undefined ? [] : [source]),
      ...(isUnmeasured() ? [measured] : []),
      ...roster.all.filter((listed) => listed.name === name).flatMap((listed) => findings.feeds(best(listed))),
    ],
    commands: () => reader.commands(),
    copy: () => ({ what: "the statistics as JSON", text: JSON.stringify(roster.find(name)) }),
    draw({ size, isFocused }, listed) {
      const projection = best(listed);
      const width = rowWidthOf(size.width);
      const found = findingLines(findings.about(projection), projection, width);
      reader.document = fixedDocument(statusLines(projection, roster, source.value ?? "", found, width));
      return { lines: reader.draw(size, isFocused), position: reader.position() };
    },
  };
}
