import type { Projections } from "../../../model/backend.ts";
import {
  DEFAULT_CONFIG,
  type ProjectionConfig,
  SETTING_EFFECTS,
  SETTING_NAMES,
} from "../../../model/projection-config.ts";
import { formatCount } from "../../../model/quantities.ts";
import { fixedDocument } from "../../documents/document.ts";
import { Poll } from "../../models/poll.ts";
import { fill, gap, hang, type Line, span, spread } from "../../text/line.ts";
import { noticeUnlessLoaded } from "../../widgets/notice.ts";
import { Reader } from "../../widgets/reader.ts";
import { rowWidthOf } from "../../widgets/viewport.ts";
import type { Tab } from "./tab.ts";

const WIDTH_FOR_ONE_LINE = 102;
const NAME_WIDTH = Math.max(...SETTING_NAMES.map(({ length }) => length)) + 1;
const VALUE_WIDTH = "2,147,483,647".length;

function configLines(config: ProjectionConfig, width: number): Line[] {
  return SETTING_NAMES.flatMap((name) => {
    const value = config[name];
    const isDefault = value === DEFAULT_CONFIG[name];
    const text = typeof value === "number" ? formatCount(value) : String(value);
    const figure = [span(text, isDefault ? "number" : "keyword")];
    const effect = [span(SETTING_EFFECTS[name], "muted")];
    if (width < WIDTH_FOR_ONE_LINE)
      return [
        spread([span(name)], [gap(1), ...figure], Math.min(width, NAME_WIDTH + VALUE_WIDTH)),
        ...hang([gap(2)], effect, width),
      ];
    return [[...fill([span(name)], NAME_WIDTH), ...fill(figure, VALUE_WIDTH, "right"), gap(2), ...effect]];
  });
}

export function configTab(projections: Projections, name: string): Tab {
  const reader = new Reader();
  const config = new Poll(() => projections.config(name), { everyMs: 2_000 });
  return {
    feeds: () => [config],
    commands: () => reader.commands(),
    copy: () => config.value && { what: "the config as JSON", text: JSON.stringify(config.value) },
    draw({ size, isFocused }) {
      reader.document = fixedDocument(config.value ? configLines(config.value, rowWidthOf(size.width)) : []);
      return { lines: noticeUnlessLoaded(size, config) ?? reader.draw(size, isFocused), position: reader.position() };
    },
  };
}
