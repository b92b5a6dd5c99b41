import { countOf } from "../../model/quantities.ts";
import { gap, type Line, span } from "../text/line.ts";
import { colourJson } from "../text/syntax.ts";
import type { Document } from "./document.ts";
import type { JsonOutline } from "./json-outline.ts";

/** Deeper levels share one indent, so that their text stays within reach. */
const DEEPEST_INDENT = 40;

/** Indented, coloured, foldable JSON, cut straight from its text and never parsed into values. */
export class JsonDocument implements Document {
  private folded = new Set<number>();
  /** The outline's lines that no fold hides. Undefined when nothing is folded. */
  private visible?: number[];
  private readonly sizes = new Map<number, number>();

  constructor(
    private readonly text: string,
    private readonly outline: JsonOutline,
  ) {}

  get length(): number {
    return this.visible?.length ?? this.outline.count;
  }

  line(index: number, cells: number): Line {
    const line = this.visible?.[index] ?? index;
    const indent = gap(2 * Math.min(DEEPEST_INDENT, this.depthOf(line)));
    const tokens = colourJson(this.textOf(line, 2 * cells));
    if (!this.folded.has(line)) return [indent, ...tokens];
    const closing = this.textOf(this.endOf(line), cells);
    const size = countOf(this.sizeOf(line), closing.startsWith("]") ? "item" : "key");
    return [indent, ...tokens, span(` … ${size} `, "muted"), ...colourJson(closing)];
  }

  /** On a line that opens nothing, folds what it lies in. */
  toggle(index: number): number {
    const selected = this.visible?.[index] ?? index;
    let line = selected;
    while (line >= 0 && this.endOf(line) < Math.max(1, selected)) line--;
    if (line < 0) return index;
    if (!this.folded.delete(line)) this.folded.add(line);
    this.layOut();
    return this.visible?.indexOf(line) ?? line;
  }

  /** Leaves the outermost level open, since a lone `{ … }` tells nothing. */
  foldAll(folded: boolean): void {
    this.folded = new Set(folded ? this.childrenOf(0).filter((line) => this.endOf(line) > 0) : []);
    this.layOut();
  }

  /** Folds the same members as an earlier version of the same value, wherever they have moved to. */
  foldLike(earlier: JsonDocument): void {
    if (earlier.folded.size === 0) return;
    const wanted = new Set<string>();
    for (const [line, name] of earlier.containers()) if (earlier.folded.has(line)) wanted.add(name);
    for (const [line, name] of this.containers()) if (wanted.has(name)) this.folded.add(line);
    this.layOut();
  }

  private *containers(): Generator<[line: number, name: string]> {
    const seen = new Map<string, number>();
    for (let line = 0; line < this.outline.count; line++) {
      if (this.endOf(line) === 0) continue;
      const head = `${this.depthOf(line)} ${this.textOf(line, 200)}`;
      seen.set(head, (seen.get(head) ?? 0) + 1);
      yield [line, `${seen.get(head)} ${head}`];
    }
  }

  private layOut(): void {
    this.visible = this.folded.size === 0 ? undefined : [];
    for (let line = 0; this.visible && line < this.outline.count; line++) {
      this.visible.push(line);
      if (this.folded.has(line)) line = this.endOf(line);
    }
  }

  private childrenOf(line: number): number[] {
    const children: number[] = [];
    for (let child = line + 1; child < this.endOf(line); child = (this.endOf(child) || child) + 1) children.push(child);
    return children;
  }

  private sizeOf(line: number): number {
    const size = this.sizes.get(line) ?? this.childrenOf(line).length;
    this.sizes.set(line, size);
    return size;
  }

  private textOf(line: number, most: number): string {
    const start = this.outline.starts[line] ?? 0;
    return this.text.slice(start, Math.min(start + most, this.outline.starts[line + 1] ?? 0));
  }

  private depthOf(line: number): number {
    return this.outline.depths[line] ?? 0;
  }

  private endOf(line: number): number {
    return this.outline.ends[line] ?? 0;
  }
}
