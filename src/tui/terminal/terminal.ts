import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { EstuiError } from "../../model/errors.ts";
import { formatBytes } from "../../model/quantities.ts";
import type { Size } from "../layout.ts";
import { exitWithoutTouchingTerminal, isInBackground } from "./job-control.ts";
import type { KeyListener, KeyReader } from "./read-keys.tsx";

export interface TerminalStreams {
  stdin: NodeJS.ReadStream;
  stdout: NodeJS.WriteStream;
}

export interface SuspendHooks {
  beforeSuspend?: () => Promise<void>;
  afterResume?: () => Promise<void>;
}

/** The alternate screen, no cursor, marked pastes, and the wheel as arrow keys, which leaves selecting text alone. */
const TAKE = "\x1b[?1049h\x1b[?25l\x1b[?2004h\x1b[?1007s\x1b[?1007h";
const GIVE_BACK = "\x1b[?1007l\x1b[?1007r\x1b[?2004l\x1b[?1049l\x1b[?25h";

/** Terminals drop a longer sequence without a word. */
const MOST_COPIED = 512 * 1024;

/**
 * `kill %1` and a closed terminal wake a stopped job together with the signal that ends it. That signal's listener must
 * run before the console takes the terminal again, or the system would stop the job once more.
 */
const SIGNAL_DELIVERY_MS = 50;

/** A frame appears all at once, and a row that the terminal measures wider than we do cannot wrap into the next. */
const BEGIN_FRAME = "\x1b[?2026h\x1b[?7l";
const END_FRAME = "\x1b[H\x1b[?7h\x1b[?2026l";

/** The terminal while the console has it. */
export class Terminal {
  private keys?: KeyReader;
  private isTaken = false;
  private isClosed = false;
  private isSuspended = false;
  private borrower?: AbortController;
  private shown: { rows: readonly string[]; width: number } = { rows: [], width: 0 };

  constructor(
    private readonly streams: TerminalStreams,
    private readonly hooks: SuspendHooks,
  ) {}

  get isLent(): boolean {
    return this.borrower !== undefined;
  }

  /** A terminal that does not tell its size has the usual one. */
  get size(): Size {
    const { columns, rows } = this.streams.stdout;
    return { width: columns || 80, height: rows || 24 };
  }

  /** From here on, keys are not echoed, and wait in the terminal until they are read. */
  take(): void {
    this.isTaken = true;
    this.streams.stdin.setRawMode(true);
    this.streams.stdout.write(TAKE);
    this.paint([]);
  }

  async readKeys(listener: KeyListener): Promise<void> {
    const { readKeys } = await import("./read-keys.tsx");
    if (!this.isClosed) this.keys = readKeys(this.streams.stdin, listener);
  }

  /** Writes the rows that differ from the last frame's. */
  show(rows: readonly string[], width: number): void {
    const previous = this.shown;
    this.shown = { rows, width };
    if (this.isTaken) this.paint(width === previous.width && rows.length === previous.rows.length ? previous.rows : []);
  }

  close(): void {
    if (this.isSuspended && isInBackground()) exitWithoutTouchingTerminal();
    this.isClosed = true;
    this.borrower?.abort();
    this.keys?.stop();
    this.giveBack();
  }

  /** Hands the terminal, as it was found, to another program. The signal says that the console is ending. */
  async lend(use: (signal: AbortSignal) => Promise<void>): Promise<void> {
    // Ctrl-Z in that program stops this process too, which must not happen while it holds the store's locks.
    let stopping: Promise<void> | undefined;
    const stopInOrder = () => {
      stopping = this.stop(process.pid).then(() => void process.once("SIGTSTP", stopInOrder));
    };
    process.once("SIGTSTP", stopInOrder);
    try {
      await this.handOver(use);
    } finally {
      await stopping;
      process.off("SIGTSTP", stopInOrder);
    }
  }

  /** Stops the whole process group, as the terminal itself would: under npx, the shell waits for our parent. */
  suspend(): Promise<void> {
    return this.handOver(() => this.stop(0));
  }

  /** By OSC 52, which also works over SSH. */
  copy(text: string): void {
    const bytes = Buffer.from(text);
    if (bytes.length > MOST_COPIED) {
      const sizes = `${formatBytes(bytes.length)}, and a terminal takes ${formatBytes(MOST_COPIED)} at most`;
      throw new EstuiError("too-large", `That is ${sizes}. The estui commands can write it to a file.`);
    }
    this.streams.stdout.write(`\x1b]52;c;${bytes.toString("base64")}\x07`);
  }

  private giveBack(): void {
    if (!this.isTaken) return;
    this.isTaken = false;
    this.streams.stdout.write(GIVE_BACK);
    this.streams.stdin.setRawMode(false);
  }

  private paint(onScreen: readonly string[]): void {
    const changes = this.shown.rows
      .map((row, y) => (row === onScreen[y] ? "" : `\x1b[${y + 1}H\x1b[2K${row}`))
      .join("");
    if (changes !== "") this.streams.stdout.write(BEGIN_FRAME + changes + END_FRAME);
  }

  /** Settles after `fg`, or when the console is told to end. The store's locks are not held in between. */
  private async stop(pid: number): Promise<void> {
    let wasContinued = false;
    const noteContinued = () => {
      wasContinued = true;
    };
    process.on("SIGCONT", noteContinued);
    this.isSuspended = true;
    try {
      await this.hooks.beforeSuspend?.();
      // The rest of the job may have stopped already. Once `fg` has woken that, nobody would wake this process.
      let mustStop = !wasContinued;
      while (mustStop && !this.isClosed) {
        wasContinued = false;
        process.kill(pid, "SIGTSTP");
        await sleep(SIGNAL_DELIVERY_MS);
        // Had the job been stopped during that wait, its timer would come before the signals that woke it.
        await nextTurn();
        // After `bg` there is no terminal to draw on. A job with no shell is never stopped, and so never continued.
        mustStop = wasContinued && isInBackground();
      }
    } finally {
      this.isSuspended = false;
      process.off("SIGCONT", noteContinued);
    }
    if (!this.isClosed) await this.hooks.afterResume?.();
  }

  private async handOver(use: (signal: AbortSignal) => Promise<void>): Promise<void> {
    if (this.borrower) throw new EstuiError("failed", "The terminal is in use by another program.");
    this.giveBack();
    this.borrower = new AbortController();
    const { signal } = this.borrower;
    const alone = async (): Promise<void> => {
      // Node goes on reading after Ink stops listening, and would take the other program's first keys.
      await nextTurn();
      this.streams.stdin.pause();
      await use(signal);
    };
    try {
      await (this.keys ? this.keys.stepAside(alone) : alone());
    } finally {
      this.borrower = undefined;
      // A job that is stopped is not told when the window changes, and this has Node look again.
      process.emit("SIGWINCH");
      if (!this.isClosed) this.take();
    }
  }
}
