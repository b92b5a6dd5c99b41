import { type Line, span } from "../text/line.ts";

/** Styled text of any size, whose lines are built only when they are shown. */
export interface Document {
  readonly length: number;
  /** Builds the line at an index. It may omit whatever would not fit in `cells` terminal cells. */
  line(index: number, cells: number): Line;
  readonly folding?: Folding;
}

/** Collapses and expands the objects and arrays of a document. Each method returns a new document. */
export interface Folding {
  /** Folds or unfolds at a line. Also returns the line that the cursor should move to. */
  toggle(index: number): { document: Document; cursor: number };
  foldAll(isFolded: boolean): Document;
  /** Folds the members that are folded in an earlier version of the same document. */
  foldLike(earlier: Document): Document;
}

export function fixedDocument(lines: readonly Line[]): Document {
  return { length: lines.length, line: (index) => lines[index] ?? [] };
}

export function heading(title: string, remark: string): Line {
  return [span(title, "title"), span(`  ${remark}`, "muted")];
}

/** Builds lines with the labels in one column and their values in another. */
export function fieldLines(fields: readonly (readonly [label: string, value: Line | string] | undefined)[]): Line[] {
  const shown = fields.filter((field) => field !== undefined);
  const labelWidth = Math.max(...shown.map(([label]) => label.length)) + 2;
  return shown.map(([label, value]) => [
    span(label.padEnd(labelWidth), "muted"),
    ...(typeof value === "string" ? [span(value)] : value),
  ]);
}

/** Several documents shown one after another as a single document. */
class JoinedDocument implements Document, Folding {
  readonly length: number;
  readonly folding?: Folding;

  constructor(private readonly parts: readonly Document[]) {
    this.length = parts.reduce((sum, { length }) => sum + length, 0);
    if (parts.some((part) => part.folding)) this.folding = this;
  }

  line(index: number, cells: number): Line {
    const { partIndex, start } = this.locate(index);
    return this.parts[partIndex]?.line(index - start, cells) ?? [];
  }

  toggle(index: number): { document: Document; cursor: number } {
    const { partIndex, start } = this.locate(index);
    const toggled = this.parts[partIndex]?.folding?.toggle(index - start);
    if (!toggled) return { document: this, cursor: index };
    return { document: joinDocuments(this.parts.with(partIndex, toggled.document)), cursor: start + toggled.cursor };
  }

  foldAll(isFolded: boolean): Document {
    return joinDocuments(this.parts.map((part) => part.folding?.foldAll(isFolded) ?? part));
  }

  foldLike(earlier: Document): Document {
    if (!(earlier instanceof JoinedDocument)) return this;
    return joinDocuments(
      this.parts.map((part, partIndex) => part.folding?.foldLike(earlier.parts[partIndex] ?? part) ?? part),
    );
  }

  /** Returns the index of the part that contains a line, and the line at which that part starts. */
  private locate(index: number): { partIndex: number; start: number } {
    let [partIndex, start] = [0, 0];
    for (const { length } of this.parts) {
      if (index < start + length) break;
      partIndex++;
      start += length;
    }
    return { partIndex, start };
  }
}

export function joinDocuments(parts: readonly Document[]): Document {
  return new JoinedDocument(parts);
}
