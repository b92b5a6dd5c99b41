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
 * Sets two terminal modes that Ink has no option for. The mouse wheel sends arrow keys, which still lets the user
 * select text. Line wrapping is off, so a row that the terminal measures wider than we do cannot push the others down.
 */
const SET_MODES = "\x1b[?1007s\x1b[?1007h\x1b[?7l";
const RESET_MODES = "\x1b[?1007l\x1b[?1007r\x1b[?7h";

/** Terminals silently drop a longer clipboard sequence. */
const MAX_COPIED_BYTES = 512 * 1024;

/**
 * How long to wait for signals after the job resumes. `kill %1` and a closed terminal resume a stopped job and also
 * send the signal that ends it. That signal's listener must run before the console takes the terminal again, or the
 * system would stop the job once more.
 */
const SIGNAL_DELIVERY_MS = 50;

/** A signal to the whole job can reach this process this long after its other effects, such as an editor's exit. */
const LATE_SIGNAL_MS = 250;

/** How long output is held for a redraw, which is long enough for the frame that follows a cleared screen. */
const REDRAW_MS = 30;

/** Manages the terminal apart from drawing: its modes, the clipboard, job control, and handing it to an editor. */
export class Terminal {
  readonly output: OutputHold;
  /** Ink's `suspendTerminal`. It is available only inside the React tree, so `Keyboard` assigns it. */
  suspendInk = (use: () => Promise<void>): Promise<void> => use();
  private ink?: Pick<Instance, "unmount">;
  private hasModes = false;
  private isClosed = false;
  private isSuspended = false;
  /** Set while the terminal is released to another program or to the shell. It is aborted when the console ends. */
  private handover?: AbortController;
  private reclaimedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly host: TerminalHost,
    private readonly hooks: SuspendHooks,
  ) {
    this.output = new OutputHold(host.stdout);
  }

  get env(): NodeJS.ProcessEnv {
    return this.host.env;
  }

  /** Whether a keyboard signal that arrives now was meant for an external program, such as the editor. */
  get isSignalForExternalProgram(): boolean {
    return this.handover !== undefined || performance.now() - this.reclaimedAt < LATE_SIGNAL_MS;
  }

  open(startInk: () => Pick<Instance, "unmount">): void {
    // This listener must be added before Ink's own, which clears the screen.
    this.host.stdout.on("resize", this.holdForRedraw);
    this.setModes(true);
    this.ink = startInk();
  }

  /** Restores the terminal. It is synchronous, so that it can be called while the process exits. */
  close(): void {
    if (this.isSuspended && isInBackground()) exitWithoutTouchingTerminal();
    this.isClosed = true;
    this.handover?.abort();
    this.host.stdout.off("resize", this.holdForRedraw);
    this.ink?.unmount();
    this.setModes(false);
    this.output.release();
  }

  /**
   * Restores the terminal while `use` runs another program in it. The signal is aborted if the console ends meanwhile.
   */
  async runExternalProgram(use: (signal: AbortSignal) => Promise<void>): Promise<void> {
    // Ctrl-Z in that program stops this process too, so the store's locks must be released first.
    let stopping: Promise<void> | undefined;
    const stopAfterReleasingLocks = (): void => {
      stopping = this.stop(process.pid).then(() => void process.once("SIGTSTP", stopAfterReleasingLocks));
    };
    process.once("SIGTSTP", stopAfterReleasingLocks);
    try {
      // The program can be killed while the job is stopped. The terminal is taken back only once the job may use it.
      await this.handOver((signal) => use(signal).finally(() => stopping));
    } finally {
      await stopping;
      process.off("SIGTSTP", stopAfterReleasingLocks);
    }
  }

  /**
   * Stops the whole process group, as the terminal would on Ctrl-Z, because under npx the shell waits for our parent.
   */
  suspend(): Promise<void> {
    return this.handOver(() => this.stop(0));
  }

  /** Copies text to the clipboard with the OSC 52 sequence, which also works over SSH. */
  copy(text: string): void {
    const bytes = Buffer.from(text);
    if (bytes.length > MAX_COPIED_BYTES) {
      const sizes = `${formatBytes(bytes.length)}, and a terminal takes ${formatBytes(MAX_COPIED_BYTES)} at most`;
      throw new EstuiError("too-large", `That is ${sizes}. The estui commands can write it to a file.`);
    }
    this.host.stdout.write(`\x1b]52;c;${bytes.toString("base64")}\x07`);
  }

  private readonly holdForRedraw = (): void => this.output.begin(REDRAW_MS, { waitsForRender: true });

  private setModes(isOn: boolean): void {
    if (isOn !== this.hasModes) this.host.stdout.write(isOn ? SET_MODES : RESET_MODES);
    this.hasModes = isOn;
  }

  /** Stops the process with the store's locks released. Resolves after `fg`, or when the console is told to end. */
  private async stop(pid: number): Promise<void> {
    let wasContinued = false;
    const noteContinued = (): void => {
      wasContinued = true;
    };
    process.on("SIGCONT", noteContinued);
    this.isSuspended = true;
    try {
      await this.hooks.beforeSuspend?.();
      // The rest of the job may have stopped first and been resumed by `fg`. Nothing would then resume this process.
      let mustStop = !wasContinued;
      while (mustStop && !this.isClosed) {
        wasContinued = false;
        process.kill(pid, "SIGTSTP");
        await sleep(SIGNAL_DELIVERY_MS);
        // If the job was stopped during that sleep, its timer fires before the signals that resumed it are delivered.
        await nextTurn();
        // Those signals may go to other threads, which a busy machine runs late.
        if (isInBackground() && !this.isClosed) await sleep(LATE_SIGNAL_MS);
        // After `bg` there is no terminal to draw on, so stop again. A job without a shell is never stopped or
        // continued.
        mustStop = wasContinued && isInBackground();
      }
    } finally {
      this.isSuspended = false;
      process.off("SIGCONT", noteContinued);
    }
    if (!this.isClosed) await this.hooks.afterResume?.();
  }

  private async handOver(use: (signal: AbortSignal) => Promise<void>): Promise<void> {
    if (this.handover) throw new EstuiError("failed", "The terminal is in use by another program.");
    this.handover = new AbortController();
    const { signal } = this.handover;
    await this.suspendInk(async () => {
      try {
        this.setModes(false);
        this.output.release();
        // Node keeps reading stdin after Ink stops listening, and would consume the other program's first keys.
        await nextTurn();
        this.host.stdin.pause();
        await use(signal);
      } finally {
        this.handover = undefined;
        this.reclaimedAt = performance.now();
        if (!this.isClosed) this.reclaim();
      }
    });
  }

  private reclaim(): void {
    this.holdForRedraw();
    this.setModes(true);
    // A stopped job is not notified of a resize, so this makes Node read the window size again.
    process.emit("SIGWINCH");
  }
}
