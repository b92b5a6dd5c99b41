import type { Line } from "../text/line.ts";

/** Text of any size that makes a line only when it is to be drawn. */
export interface Document {
  readonly length: number;
  /** May leave out whatever lies past `cells`. */
  line(index: number, cells: number): Line;
  /** Folds or unfolds at a line, and gives the line that the cursor belongs on afterwards. */
  toggle?(index: number): number;
  foldAll?(folded: boolean): void;
}

export function fixedDocument(lines: readonly Line[]): Document {
  return { length: lines.length, line: (index) => lines[index] ?? [] };
}

export function joinDocuments(parts: readonly Document[]): Document {
  const locate = (index: number): [Document | undefined, number] => {
    let start = 0;
    for (const part of parts) {
      if (index < start + part.length) return [part, start];
      start += part.length;
    }
    return [undefined, start];
  };
  const folding: Pick<Document, "toggle" | "foldAll"> = {
    toggle(index) {
      const [part, start] = locate(index);
      return part?.toggle ? start + part.toggle(index - start) : index;
    },
    foldAll(folded) {
      for (const part of parts) part.foldAll?.(folded);
    },
  };
  return {
    get length() {
      return parts.reduce((sum, { length }) => sum + length, 0);
    },
    line(index, cells) {
      const [part, start] = locate(index);
      return part?.line(index - start, cells) ?? [];
    },
    ...(parts.some((part) => part.toggle) && folding),
  };
}
