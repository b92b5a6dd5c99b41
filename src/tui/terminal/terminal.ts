import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { Instance } from "ink";
import { EstuiError } from "../../model/errors.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import { exitWithoutTouchingTerminal, isInBackground } from "./job-control.ts";
import { OutputHold } from "./output-hold.ts";

export interface TerminalHost {
  stdin: NodeJS.ReadStream;
  stdout: NodeJS.WriteStream;
  env: NodeJS.ProcessEnv;
}

export interface SuspendHooks {
  beforeSuspend?: () => Promise<void>;
  afterResume?: () => Promise<void>;
}

/**
 * The two modes that Ink has no option for. The wheel acts as the arrow keys, which leaves selecting text alone. Lines
 * do not wrap, so a row that the terminal measures wider than we do cannot push the others down.
 */
const SET_MODES = "\x1b[?1007s\x1b[?1007h\x1b[?7l";
const RESET_MODES = "\x1b[?1007l\x1b[?1007r\x1b[?7h";

/** Terminals silently drop a longer sequence. */
const MAX_COPIED_BYTES = 512 * 1024;

/**
 * `kill %1` and a closed terminal wake a stopped job together with the signal that ends it. That signal's listener must
 * run before the console takes the terminal again, or the system would stop the job once more.
 */
const SIGNAL_DELIVERY_MS = 50;

/** The Ctrl-C that ends an editor can reach this process after the news that the editor has ended. */
const LATE_SIGNAL_MS = 250;

/** Long enough for the frame that follows a clearing of the screen. */
const REDRAW_MS = 30;

/** What the console does with the terminal besides drawing: the clipboard, job control and lending it to an editor. */
export class Terminal {
  readonly output: OutputHold;
  /** Ink's `suspendTerminal`, which is to be had only inside the app. */
  suspendInk = (use: () => Promise<void>): Promise<void> => use();
  private ink?: Pick<Instance, "unmount">;
  private hasModes = false;
  private isClosed = false;
  private isSuspended = false;
  private borrower?: AbortController;
  private returnedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly host: TerminalHost,
    private readonly hooks: SuspendHooks,
  ) {
    this.output = new OutputHold(host.stdout);
  }

  get env(): NodeJS.ProcessEnv {
    return this.host.env;
  }

  /** Whether a signal from the keyboard that arrives now was meant for a program that had borrowed the terminal. */
  get isSignalForBorrower(): boolean {
    return this.borrower !== undefined || performance.now() - this.returnedAt < LATE_SIGNAL_MS;
  }

  open(startInk: () => Pick<Instance, "unmount">): void {
    // Before Ink's own listener, which clears the screen.
    this.host.stdout.on("resize", this.holdForRedraw);
    this.setModes(true);
    this.ink = startInk();
  }

  /** Leaves the terminal as it was found. It does so at once, so that it can be called as the process exits. */
  close(): void {
    if (this.isSuspended && isInBackground()) exitWithoutTouchingTerminal();
    this.isClosed = true;
    this.borrower?.abort();
    this.host.stdout.off("resize", this.holdForRedraw);
    this.ink?.unmount();
    this.setModes(false);
    this.output.release();
  }

  /** Hands the terminal, as it was found, to another program. The signal says that the console is ending. */
  async lend(use: (signal: AbortSignal) => Promise<void>): Promise<void> {
    // Ctrl-Z in that program stops this process too, which must not happen while it holds the store's locks.
    let stopping: Promise<void> | undefined;
    const stopInOrder = (): void => {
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
    if (bytes.length > MAX_COPIED_BYTES) {
      const sizes = `${formatBytes(bytes.length)}, and a terminal takes ${formatBytes(MAX_COPIED_BYTES)} at most`;
      throw new EstuiError("too-large", `That is ${sizes}. The estui commands can write it to a file.`);
    }
    this.host.stdout.write(`\x1b]52;c;${bytes.toString("base64")}\x07`);
  }

  private readonly holdForRedraw = (): void => this.output.begin(REDRAW_MS);

  private setModes(isOn: boolean): void {
    if (isOn !== this.hasModes) this.host.stdout.write(isOn ? SET_MODES : RESET_MODES);
    this.hasModes = isOn;
  }

  /** Settles after `fg`, or when the console is told to end. The store's locks are not held in between. */
  private async stop(pid: number): Promise<void> {
    let wasContinued = false;
    const noteContinued = (): void => {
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
    this.borrower = new AbortController();
    const { signal } = this.borrower;
    await this.suspendInk(async () => {
      try {
        this.setModes(false);
        this.output.release();
        // Node goes on reading after Ink stops listening, and would take the other program's first keys.
        await nextTurn();
        this.host.stdin.pause();
        await use(signal);
      } finally {
        this.borrower = undefined;
        this.returnedAt = performance.now();
        if (!this.isClosed) this.takeBack();
      }
    });
  }

  private takeBack(): void {
    this.holdForRedraw();
    this.setModes(true);
    // A job that is stopped is not told when the window changes, and this has Node look again.
    process.emit("SIGWINCH");
  }
}
