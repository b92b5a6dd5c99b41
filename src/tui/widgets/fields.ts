import { fill, hang, type Line, span } from "../text/line.ts";

export type Field = readonly [label: string, value: Line | string];

/** Labels in one column and their values, wrapped, in another. */
export function drawFields(fields: readonly (Field | false | undefined)[], width: number): Line[] {
  const shown = fields.filter((field): field is Field => Boolean(field));
  const labelWidth = Math.max(...shown.map(([label]) => label.length)) + 2;
  return shown.flatMap(([label, value]) =>
    hang(fill([span(label, "muted")], labelWidth), typeof value === "string" ? [span(value)] : value, width),
  );
}
