import type { Commands } from "../keys/commands.ts";
import { type Line, span } from "../text/line.ts";
import { colourJavaScript } from "../text/syntax.ts";
import type { PaneState } from "../views/view.ts";
import { Reader } from "../widgets/reader.ts";
import { rowWidthOf } from "../widgets/viewport.ts";
import type { Journey, Sight } from "./journey.ts";
import { faultLines } from "./step-lines.ts";

/** A line of the source, or a part of the fault's message under it. */
type Row = { number: number; remark?: Line };

/** The source, with the handler that ran, the line of a pause or a fault, and the marked lines. */
export class SourcePane {
  readonly reader = new Reader();
  private code: Line[] = [];
  private rows: Row[] = [];
  private shown?: { sight: Sight; width: number };

  constructor(private readonly journey: Journey) {}

  commands(): Commands {
    // The document folds nothing: it has `toggle` only to be given a cursor.
    const { fold, "fold-all": _all, "unfold-all": _none, ...moving } = this.reader.commands();
    const row = this.rows[this.reader.viewport.index];
    return { ...moving, "line-breakpoint": row && (() => this.journey.toggleLine(row.number)) };
  }

  draw({ size, isFocused }: PaneState): Line[] {
    const { sight } = this.journey;
    if (this.shown?.sight !== sight || this.shown.width !== size.width) this.layOut(sight, size.width, size.height);
    return this.reader.draw(size, isFocused);
  }

  private layOut(sight: Sight, width: number, height: number): void {
    const { source, pause, step, refusal } = sight;
    if (source !== this.shown?.sight.source) this.code = colourJavaScript(source);
    this.shown = { sight, width };
    const fault = pause ? undefined : (refusal ?? step?.fault);
    const faultAt = fault?.line && Math.min(fault.line, this.code.length);
    this.rows = this.code.map((_, index) => ({ number: index + 1 }));
    if (fault && faultAt) {
      const remarks = faultLines(fault.message, rowWidthOf(width) - 2);
      this.rows.splice(faultAt, 0, ...remarks.map((line) => ({ number: faultAt, remark: [span("  "), ...line] })));
    }
    const line = (index: number): Line => this.drawRow(this.rows[index] as Row, sight, faultAt);
    this.reader.document = { length: this.rows.length, line, toggle: (index) => index };
    const exact = pause?.line ?? faultAt;
    const wanted = exact ?? step?.handler?.line;
    if (wanted) this.reader.viewport.reveal(wanted - 1, exact ? Math.floor(height * 0.4) : 1);
  }

  private drawRow({ number, remark }: Row, { pause, step }: Sight, faultAt: number | undefined): Line {
    if (remark) return remark;
    const { line = 0, endLine = line } = (pause && pause.index !== step?.index ? undefined : step?.handler) ?? {};
    const digits = String(number).padStart(String(this.code.length).length);
    const mark = span(this.journey.markedLines.has(number) ? "●" : " ", "bad");
    const bar = span(number >= line && number <= endLine ? "┃" : " ", "accent");
    const stop = number === pause?.line ? span(`▶${digits}`, "caution") : undefined;
    const margin = number === faultAt ? span(`✕${digits}`, "alarm") : (stop ?? span(` ${digits}`, "muted"));
    return [mark, margin, bar, ...(this.code[number - 1] ?? [])];
  }
}
