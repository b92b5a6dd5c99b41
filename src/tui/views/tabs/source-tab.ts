import type { Projections } from "../../../model/backend.ts";
import { isSystemProjection } from "../../../model/projection-status.ts";
import { fixedDocument } from "../../documents/document.ts";
import { sourceLines } from "../../documents/source-lines.ts";
import { Poll } from "../../models/poll.ts";
import { notice, noticeUnlessLoaded } from "../../widgets/notice.ts";
import { Reader } from "../../widgets/reader.ts";
import type { Tab } from "./tab.ts";

export function sourceTab(projections: Projections, name: string): Tab {
  const reader = new Reader();
  const source = new Poll(() => projections.source(name), { everyMs: 2_000 });
  let shown: { text?: string; faultyLine?: number } = {};
  return {
    feeds: () => [source],
    commands: () => reader.commands(),
    copy: () => (source.value ? { what: "the source", text: source.value } : undefined),
    draw({ size, isFocused }, { fault }) {
      if (shown.text !== source.value || shown.faultyLine !== fault?.line) {
        shown = { text: source.value, faultyLine: fault?.line };
        reader.document = fixedDocument(sourceLines(source.value ?? "", fault?.line));
        if (fault?.line) reader.viewport.reveal(fault.line - 1);
      }
      const isBuiltIn = isSystemProjection(name) && !source.value;
      const lines = isBuiltIn ? notice(size, "It is built in, and has no source.") : reader.draw(size, isFocused);
      return { lines: noticeUnlessLoaded(size, source) ?? lines, position: reader.position() };
    },
  };
}
