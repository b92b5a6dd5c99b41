import { type Offer, whyOff } from "../keys/commands.ts";
import { labelOf } from "../keys/key-names.ts";
import { type Binding, isCommon, KEY_GROUPS } from "../keys/key-table.ts";
import type { Unavailable } from "../models/overview.ts";
import { fill, type Line, span, wrap } from "../text/line.ts";
import { inKeys } from "../text/remedies.ts";
import type { Dialog } from "./dialogs.ts";
import { textDialog } from "./text-dialog.ts";

const KEYS_WIDTH = 14;
const COLUMN_WIDTH = 60;

function groupLines(title: string, bindings: Record<string, Binding>, unavailable: Unavailable): Line[] {
  const lines = Object.entries(bindings).map(([name, { keys, does }]) => {
    const isOff = whyOff(name, unavailable) !== undefined;
    const labels = fill([span(keys.map(labelOf).join(" "), isOff ? "muted" : "accent")], KEYS_WIDTH);
    return [...labels, isOff ? span(`${does} (off)`, "muted") : span(does)];
  });
  return [[span(title, "strong")], ...lines, []];
}

/** The groups of the pane that help was asked from come first. */
function helpLines(width: number, offers: readonly Offer[], unavailable: Unavailable): Line[] {
  const isOwn = (group: object) => Number(offers.some(({ name }) => !isCommon(name) && name in group));
  const groups = Object.entries(KEY_GROUPS)
    .sort(([, a], [, b]) => isOwn(b) - isOwn(a))
    .map(([title, group]) => groupLines(title, group, unavailable));
  const columns: Line[][] = width >= 2 * COLUMN_WIDTH ? [[], []] : [[]];
  for (const group of groups) columns.toSorted((a, b) => a.length - b.length)[0]?.push(...group);
  const height = Math.max(...columns.map(({ length }) => length)) - 1;
  const columnWidth = Math.floor(width / columns.length);
  return [
    ...[...new Set(Object.values(unavailable))].flatMap((reason) => [
      ...wrap([span(inKeys(reason), "warning")], width),
      [],
    ]),
    ...Array.from({ length: height }, (_, row) => columns.flatMap((lines) => fill(lines[row] ?? [], columnWidth))),
  ];
}

export function helpDialog(offers: readonly Offer[], unavailable: Unavailable, close: () => void): Dialog {
  return textDialog("Keys", 2 * COLUMN_WIDTH + 2, (width) => helpLines(width, offers, unavailable), close);
}
