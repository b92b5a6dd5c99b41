import xterm from "@xterm/headless";
import { expect } from "vitest";
import { bodySize, listColumnWidth } from "../../../src/tui/layout.ts";

type PaneName = "streams" | "projections" | "subscriptions" | "cluster" | "detail";

const LIST_KEYS = { streams: "1", projections: "2", subscriptions: "3", cluster: "4" };

const SEQUENCES: Record<string, string> = {
  Enter: "\r",
  Tab: "\t",
  // This form of Esc is unambiguous. A lone escape byte can be told from the start of a sequence only by waiting.
  Esc: "\x1b[27u",
  Backspace: "\x7f",
  Up: "\x1b[A",
  Down: "\x1b[B",
  Right: "\x1b[C",
  Left: "\x1b[D",
  PgUp: "\x1b[5~",
  PgDn: "\x1b[6~",
};

function sequenceOf(key: string): string {
  return SEQUENCES[key] ?? (/^Ctrl-[A-Z]$/.test(key) ? String.fromCharCode(key.charCodeAt(5) - 0x40) : key);
}

/** An emulated terminal, which tests use as a person would: they press keys and check the visible text. */
export class Screen {
  readonly terminal: xterm.Terminal;
  clipboard?: string;
  /** All raw output that was written to the terminal. */
  output = "";
  /** The words on the screen after each write. */
  readonly frames: string[] = [];

  constructor(
    [cols, rows]: [number, number],
    private readonly send: (input: string) => void,
  ) {
    this.terminal = new xterm.Terminal({ cols, rows, allowProposedApi: true, convertEol: true });
    this.terminal.parser.registerOscHandler(52, (data) => {
      this.clipboard = Buffer.from(data.slice(2), "base64").toString();
      return true;
    });
  }

  receive(data: string): void {
    this.output += data;
    this.terminal.write(data, () => this.frames.push(this.words()));
  }

  /** Sends input. Each argument is a key name such as `Enter`, or else text to type. */
  press(...keys: string[]): this {
    for (const key of keys) this.send(sequenceOf(key));
    return this;
  }

  text(pane?: PaneName): string {
    const { cols: width, rows: height, buffer } = this.terminal;
    const rowsOf = (from: number, to: number) =>
      Array.from({ length: height }, (_, y) =>
        buffer.active.getLine(buffer.active.baseY + y)?.translateToString(true, from, to),
      );
    if (!pane) return rowsOf(0, width).join("\n");
    const listWidth = listColumnWidth(width);
    const body = rowsOf(...(pane === "detail" ? [listWidth, width] : [0, listWidth])).slice(
      1,
      1 + bodySize({ width, height }).height,
    );
    if (pane === "detail") return body.join("\n");
    // Each list extends from its title line to the title line of the next.
    const lists = body.join("\n").split(/\n(?=[╭╶])/);
    return lists.find((list) => list.startsWith(`─ ${LIST_KEYS[pane]} `, 1)) ?? "";
  }

  /** Returns the text without borders and with whitespace collapsed, so that a wrapped sentence can be matched. */
  words(pane?: PaneName): string {
    return this.text(pane).replace(/[\s│─╭╮╰╯]+/g, " ");
  }

  /** Returns the text inside the open dialog, without the panes around it. */
  dialog(): string {
    const rows = this.text().split("\n");
    const top = rows.findLastIndex((row) => /[^╮]╭─ /.test(row));
    const left = rows[top]?.search(/(?<=[^╮])╭─ /) ?? 0;
    const right = rows[top]?.indexOf("╮", left);
    const bottom = rows.findIndex((row, index) => index > top && row[left] === "╰");
    const inside = rows.slice(top, bottom + 1).map((row) => row.slice(left, right));
    return top < 0 ? "" : inside.join(" ").replace(/[\s│─╭╰]+/g, " ");
  }

  async sees(expected: string | RegExp, pane?: PaneName): Promise<void> {
    await expect.poll(() => this.words(pane)).toMatch(expected);
  }

  async stopsSeeing(expected: string | RegExp, pane?: PaneName): Promise<void> {
    await expect.poll(() => this.words(pane)).not.toMatch(expected);
  }

  async seesInDialog(expected: string | RegExp): Promise<void> {
    await expect.poll(() => this.dialog()).toMatch(expected);
  }
}
