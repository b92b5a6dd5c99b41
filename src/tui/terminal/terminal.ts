import { setImmediate as nextTurn } from "node:timers/promises";
import { EstuiError } from "../../model/errors.ts";
import { formatBytes } from "../../model/quantities.ts";

export interface TerminalStreams {
  stdin: NodeJS.ReadStream;
  stdout: NodeJS.WriteStream;
}

export interface SuspendHooks {
  beforeSuspend?: () => Promise<void>;
  afterResume?: () => Promise<void>;
}

/** The wheel as arrow keys, which leaves selecting with the mouse alone. The mode's earlier value is put back. */
const WHEEL_ON = "\x1b[?1007s\x1b[?1007h";
const WHEEL_OFF = "\x1b[?1007l\x1b[?1007r";

/** Terminals drop a longer sequence without a word. */
const MOST_COPIED = 512 * 1024;

/** A frame appears all at once, and a row that the terminal measures wider than we do cannot wrap into the next. */
const BEGIN_FRAME = "\x1b[?2026h\x1b[?25l\x1b[?7l";
const END_FRAME = "\x1b[H\x1b[?7h\x1b[?2026l";

/** The terminal while the console has it. */
export class Terminal {
  /** Ink's way to step aside, which it gives only to a mounted component. */
  stepAside: (use: () => Promise<void>) => Promise<void> = (use) => use();
  private borrower?: AbortController;
  private shown: { rows: readonly string[]; width: number } = { rows: [], width: 0 };

  constructor(
    private readonly streams: TerminalStreams,
    private readonly hooks: SuspendHooks,
  ) {}

  get isLent(): boolean {
    return this.borrower !== undefined;
  }

  take(): void {
    this.streams.stdout.write(WHEEL_ON);
    this.paint([]);
  }

  /** Writes the rows that differ from the last frame's. */
  show(rows: readonly string[], width: number): void {
    const previous = this.shown;
    this.shown = { rows, width };
    if (!this.isLent) this.paint(width === previous.width && rows.length === previous.rows.length ? previous.rows : []);
  }

  release(): void {
    this.borrower?.abort();
    this.streams.stdout.write(WHEEL_OFF);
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

  private paint(onScreen: readonly string[]): void {
    const changes = this.shown.rows
      .map((row, y) => (row === onScreen[y] ? "" : `\x1b[${y + 1}H\x1b[2K${row}`))
      .join("");
    if (changes !== "") this.streams.stdout.write(BEGIN_FRAME + changes + END_FRAME);
  }

  /** Settles after `fg`. */
  private async stop(pid: number): Promise<void> {
    // The rest of the job may have stopped already. Once `fg` has woken that, nobody would wake this process.
    let isWanted = true;
    const callOff = () => {
      isWanted = false;
    };
    process.once("SIGCONT", callOff);
    try {
      await this.hooks.beforeSuspend?.();
    } finally {
      process.off("SIGCONT", callOff);
    }
    if (isWanted) process.kill(pid, "SIGTSTP");
    await this.hooks.afterResume?.();
  }

  private async handOver(use: (signal: AbortSignal) => Promise<void>): Promise<void> {
    if (this.borrower) throw new EstuiError("failed", "The terminal is in use by another program.");
    this.release();
    this.borrower = new AbortController();
    const { signal } = this.borrower;
    try {
      await this.stepAside(async () => {
        // Node goes on reading after Ink stops listening, and would take the other program's first keys.
        await nextTurn();
        this.streams.stdin.pause();
        await use(signal);
      });
    } finally {
      this.borrower = undefined;
      if (!signal.aborted) this.take();
    }
  }
}
