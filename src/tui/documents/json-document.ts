import { countOf } from "../../model/text/quantities.ts";
import { gap, type Line, span } from "../text/line.ts";
import { colourJson } from "../text/syntax.ts";
import type { Document, Folding } from "./document.ts";
import type { JsonOutline } from "./json-outline.ts";

/** Deeper levels are not indented further, so that their text stays on or near the screen. */
const MAX_INDENT_LEVEL = 40;

/**
 * Indented, coloured and foldable JSON. Its lines are sliced from the original text, which is never parsed into values.
 */
export class JsonDocument implements Document, Folding {
  readonly folding: Folding = this;
  /** The indexes of the outline's lines that no fold hides. It is undefined when nothing is folded. */
  private readonly visible?: number[];
  private readonly sizes = new Map<number, number>();

  constructor(
    private readonly text: string,
    private readonly outline: JsonOutline,
    private readonly folded: ReadonlySet<number> = new Set(),
  ) {
    if (folded.size === 0) return;
    this.visible = [];
    for (let line = 0; line < outline.count; line++) {
      this.visible.push(line);
      if (folded.has(line)) line = this.endOf(line);
    }
  }

  get length(): number {
    return this.visible?.length ?? this.outline.count;
  }

  line(index: number, cells: number): Line {
    const line = this.visible?.[index] ?? index;
    const indent = gap(2 * Math.min(MAX_INDENT_LEVEL, this.depthOf(line)));
    const tokens = colourJson(this.textOf(line, 2 * cells));
    if (!this.folded.has(line)) return [indent, ...tokens];
    const closing = this.textOf(this.endOf(line), cells);
    const size = countOf(this.sizeOf(line), closing.startsWith("]") ? "item" : "key");
    return [indent, ...tokens, span(` … ${size} `, "muted"), ...colourJson(closing)];
  }

  /** On a line that does not open an object or array, this folds the enclosing one. */
  toggle(index: number): { document: JsonDocument; cursor: number } {
    const selected = this.visible?.[index] ?? index;
    let line = selected;
    while (line >= 0 && this.endOf(line) < Math.max(1, selected)) line--;
    if (line < 0) return { document: this, cursor: index };
    const folded = new Set(this.folded);
    if (!folded.delete(line)) folded.add(line);
    const document = this.withFolds(folded);
    return { document, cursor: document.visible?.indexOf(line) ?? line };
  }

  /** Leaves the outermost level open, because a lone `{ … }` would show nothing useful. */
  foldAll(isFolded: boolean): JsonDocument {
    return this.withFolds(isFolded ? this.childrenOf(0).filter((line) => this.endOf(line) > 0) : []);
  }

  foldLike(earlier: Document): JsonDocument {
    if (!(earlier instanceof JsonDocument) || earlier.folded.size === 0) return this;
    const foldedNames = new Set<string>();
    for (const [line, name] of earlier.containers()) if (earlier.folded.has(line)) foldedNames.add(name);
    return this.withFolds([...this.containers()].filter(([, name]) => foldedNames.has(name)).map(([line]) => line));
  }

  private withFolds(lines: Iterable<number>): JsonDocument {
    return new JsonDocument(this.text, this.outline, new Set(lines));
  }

  /** Yields each object and array with a name that identifies it across versions of the document. */
  private *containers(): Generator<[line: number, name: string]> {
    const seen = new Map<string, number>();
    for (let line = 0; line < this.outline.count; line++) {
      if (this.endOf(line) === 0) continue;
      const head = `${this.depthOf(line)} ${this.textOf(line, 200)}`;
      seen.set(head, (seen.get(head) ?? 0) + 1);
      yield [line, `${seen.get(head)} ${head}`];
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

  private textOf(line: number, maxLength: number): string {
    const start = this.outline.starts[line] ?? 0;
    return this.text.slice(start, Math.min(start + maxLength, this.outline.starts[line + 1] ?? 0));
  }

  private depthOf(line: number): number {
    return this.outline.depths[line] ?? 0;
  }

  private endOf(line: number): number {
    return this.outline.ends[line] ?? 0;
  }
}
