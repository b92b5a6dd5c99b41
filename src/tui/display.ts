import type { Size } from "./layout.ts";
import type { Terminal } from "./terminal/terminal.ts";

/** Long enough for the backend to answer what a key asked, so that both go out in one frame. */
const AFTER_KEY_MS = 6;
/** For this long after a key, news is probably its answer, and is drawn without delay. */
const ANSWER_WINDOW_MS = 150;
const LEAST_BETWEEN_MS = 100;
/** News may take this share of the thread, which leaves it free most of the time when a key arrives. */
const NEWS_SHARE = 0.2;

/** Decides when to draw: soon after a key, at a pace that it can afford for news, and never when nothing changed. */
export class Display {
  private isOn = false;
  private next?: { timer: NodeJS.Timeout; at: number };
  private restUntil = 0;
  private answerDueBy = 0;
  /** Until the first whole frame. */
  private opening?: { isWhole(): boolean; done(): void };

  constructor(
    private readonly terminal: Pick<Terminal, "size" | "show">,
    private readonly draw: (size: Size) => string[],
  ) {}

  get isOpening(): boolean {
    return this.opening !== undefined;
  }

  /** Draws at once, and again without delay as soon as the frame would be whole. Settles after that frame. */
  start(isWhole: () => boolean): Promise<void> {
    this.isOn = true;
    return new Promise((done) => {
      this.opening = { isWhole, done };
      this.drawNow();
    });
  }

  stop(): void {
    this.isOn = false;
    clearTimeout(this.next?.timer);
  }

  /** For what the user did, as against news. */
  respond(): void {
    const now = performance.now();
    this.answerDueBy = now + ANSWER_WINDOW_MS;
    this.drawAt(now + AFTER_KEY_MS);
  }

  changed(): void {
    const now = performance.now();
    if (this.opening?.isWhole()) this.drawAt(now);
    if (this.next) return;
    const isAnswer = now < this.answerDueBy;
    this.answerDueBy = 0;
    this.drawAt(isAnswer ? now : this.restUntil);
  }

  drawNow(): void {
    clearTimeout(this.next?.timer);
    this.next = undefined;
    const began = performance.now();
    const { size } = this.terminal;
    this.terminal.show(this.draw(size), size.width);
    this.restUntil = began + Math.max(LEAST_BETWEEN_MS, (performance.now() - began) / NEWS_SHARE);
    if (!this.opening?.isWhole()) return;
    this.opening.done();
    this.opening = undefined;
  }

  private drawAt(at: number): void {
    if (!this.isOn || (this.next && this.next.at <= at)) return;
    clearTimeout(this.next?.timer);
    this.next = { at, timer: setTimeout(() => this.drawNow(), Math.max(0, at - performance.now())) };
  }
}
