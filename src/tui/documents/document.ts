import { type Line, span } from "../text/line.ts";

/** Text of any size that makes a line only when it is to be shown. */
export interface Document {
  readonly length: number;
  /** May leave out whatever lies past `cells`. */
  line(index: number, cells: number): Line;
  readonly folding?: Folding;
}

/** Each method gives a new document, and leaves this one as it is. */
export interface Folding {
  /** Folds or unfolds at a line, and also gives the line that the cursor belongs on afterwards. */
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

/** Labels in one column and their values in another. */
export function fieldLines(fields: readonly (readonly [label: string, value: Line | string] | undefined)[]): Line[] {
  const shown = fields.filter((field) => field !== undefined);
  const labelWidth = Math.max(...shown.map(([label]) => label.length)) + 2;
  return shown.map(([label, value]) => [
    span(label.padEnd(labelWidth), "muted"),
    ...(typeof value === "string" ? [span(value)] : value),
  ]);
}

class JoinedDocument implements Document, Folding {
  readonly length: number;
  readonly folding?: Folding;

  constructor(private readonly parts: readonly Document[]) {
    this.length = parts.reduce((sum, { length }) => sum + length, 0);
    if (parts.some((part) => part.folding)) this.folding = this;
  }

  line(index: number, cells: number): Line {
    const { at, start } = this.locate(index);
    return this.parts[at]?.line(index - start, cells) ?? [];
  }

  toggle(index: number): { document: Document; cursor: number } {
    const { at, start } = this.locate(index);
    const toggled = this.parts[at]?.folding?.toggle(index - start);
    if (!toggled) return { document: this, cursor: index };
    return { document: joinDocuments(this.parts.with(at, toggled.document)), cursor: start + toggled.cursor };
  }

  foldAll(isFolded: boolean): Document {
    return joinDocuments(this.parts.map((part) => part.folding?.foldAll(isFolded) ?? part));
  }

  foldLike(earlier: Document): Document {
    if (!(earlier instanceof JoinedDocument)) return this;
    return joinDocuments(this.parts.map((part, at) => part.folding?.foldLike(earlier.parts[at] ?? part) ?? part));
  }

  /** Which part holds a line, and at which line that part starts. */
  private locate(index: number): { at: number; start: number } {
    let [at, start] = [0, 0];
    for (const { length } of this.parts) {
      if (index < start + length) break;
      at++;
      start += length;
    }
    return { at, start };
  }
}

export function joinDocuments(parts: readonly Document[]): Document {
  return new JoinedDocument(parts);
}
