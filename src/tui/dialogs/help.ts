import type { Offer } from "../keys/commands.ts";
import { labelOf } from "../keys/key-names.ts";
import { type Binding, isCommon, KEY_GROUPS } from "../keys/key-table.ts";
import { fill, type Line, span, wrap } from "../text/line.ts";
import type { Dialog } from "./dialogs.ts";
import { textDialog } from "./text-dialog.ts";

const KEYS_WIDTH = 14;
const COLUMN_WIDTH = 60;

function groupLines(title: string, bindings: Binding[], isReadOnly: boolean): Line[] {
  const lines = bindings.map(({ keys, does, writes }) => {
    const isOff = writes && isReadOnly;
    const labels = fill([span(keys.map(labelOf).join(" "), isOff ? "muted" : "accent")], KEYS_WIDTH);
    return [...labels, isOff ? span(`${does} (off)`, "muted") : span(does)];
  });
  return [[span(title, "strong")], ...lines, []];
}

/** The groups of the pane that help was asked from come first. */
function helpLines(width: number, offers: readonly Offer[], readOnlyReason?: string): Line[] {
  const isOwn = (group: object) => Number(offers.some(({ name }) => !isCommon(name) && name in group));
  const groups = Object.entries(KEY_GROUPS)
    .sort(([, a], [, b]) => isOwn(b) - isOwn(a))
    .map(([title, group]) => groupLines(title, Object.values(group), readOnlyReason !== undefined));
  const columns: Line[][] = width >= 2 * COLUMN_WIDTH ? [[], []] : [[]];
  for (const group of groups) columns.toSorted((a, b) => a.length - b.length)[0]?.push(...group);
  const height = Math.max(...columns.map(({ length }) => length)) - 1;
  const columnWidth = Math.floor(width / columns.length);
  return [
    ...(readOnlyReason ? [...wrap([span(readOnlyReason, "warning")], width), []] : []),
    ...Array.from({ length: height }, (_, row) => columns.flatMap((lines) => fill(lines[row] ?? [], columnWidth))),
  ];
}

export function helpDialog(offers: readonly Offer[], readOnlyReason: string | undefined, close: () => void): Dialog {
  return textDialog("Keys", 2 * COLUMN_WIDTH + 2, (width) => helpLines(width, offers, readOnlyReason), close);
}
