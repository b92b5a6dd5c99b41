import {
  formatStyledLine,
  parseStyledLines,
  type StyledLine,
  sliceStyledLine,
  widthOfStyledLine,
} from "./styled-runs.ts";

type Transformer = (line: string, index: number) => string;

/** `x2` and `y2` are exclusive. */
interface Clip {
  x1: number;
  x2: number;
  y1: number;
  y2: number;
}

/** A coordinate beyond any text. It is not `Infinity`, because arithmetic on small integers is faster. */
const UNBOUNDED = 2 ** 29;
const NO_CLIP: Clip = { x1: -UNBOUNDED, x2: UNBOUNDED, y1: -UNBOUNDED, y2: UNBOUNDED };

function blankRow(width: number): StyledLine {
  return [
    { text: " ".repeat(width), width, style: "", isGrapheme: false },
    // As in Ink, text may be written past the right edge, and the columns left unwritten there print nothing.
    { text: "", width: UNBOUNDED, style: "", isGrapheme: false },
  ];
}

function transform(line: StyledLine, index: number, transformers: Transformer[]): StyledLine {
  if (transformers.length === 0) return line;
  const text = transformers.reduce((result, transformer) => transformer(result, index), formatStyledLine(line));
  return parseStyledLines(text)[0] ?? [];
}

function overwrite(row: StyledLine, x: number, line: StyledLine): StyledLine {
  const end = x + widthOfStyledLine(line);
  if (end <= Math.max(x, 0)) return row;
  return sliceStyledLine(row, 0, x).concat(
    x < 0 ? sliceStyledLine(line, -x, UNBOUNDED) : line,
    sliceStyledLine(row, end, UNBOUNDED),
  );
}

/**
 * A faster replacement for Ink's `Output`, which the build substitutes in the bundle. Ink makes a styled cell of every
 * character in every frame. This class draws the same screen, but keeps each row as a few runs of styled text and
 * caches the parsing of each text.
 */
export default class RowOutput {
  readonly width: number;
  readonly height: number;
  private readonly rows: StyledLine[];
  private readonly clips: Clip[] = [];

  constructor({ width, height }: { width: number; height: number }) {
    this.width = width;
    this.height = height;
    this.rows = Array.from({ length: height }, () => blankRow(width));
  }

  /** Each line is clipped first and transformed afterwards, as in Ink. */
  write(x: number, y: number, text: string, { transformers }: { transformers: Transformer[] }): void {
    const { x1, x2, y1, y2 } = this.clips.at(-1) ?? NO_CLIP;
    if (text === "" || x1 >= x2 || x > x2) return;
    const lines = parseStyledLines(text);
    if (x < x1 && lines.every((line) => x + widthOfStyledLine(line) < x1)) return;
    const endY = Math.min(y + lines.length, y2, this.rows.length);
    for (let rowY = Math.max(y, y1, 0); rowY < endY; rowY++) {
      const visible = sliceStyledLine(lines[rowY - y] ?? [], x1 - x, x2 - x);
      this.rows[rowY] = overwrite(this.rows[rowY] ?? [], Math.max(x, x1), transform(visible, rowY - y, transformers));
    }
  }

  /** Limits writes to the part of `clip` that is inside the current one, until `unclip` is called. */
  clip({ x1 = -UNBOUNDED, x2 = UNBOUNDED, y1 = -UNBOUNDED, y2 = UNBOUNDED }: Partial<Clip>): void {
    const outer = this.clips.at(-1) ?? NO_CLIP;
    this.clips.push({
      x1: Math.max(outer.x1, x1),
      x2: Math.min(outer.x2, x2),
      y1: Math.max(outer.y1, y1),
      y2: Math.min(outer.y2, y2),
    });
  }

  unclip(): void {
    this.clips.pop();
  }

  get(): { output: string; height: number } {
    return { output: this.rows.map((row) => formatStyledLine(row).trimEnd()).join("\n"), height: this.rows.length };
  }
}
