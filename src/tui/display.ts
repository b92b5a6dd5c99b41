import type { Size } from "./layout.ts";

/** Long enough for the backend to answer what a key asked, so that both go out in one frame. */
const AFTER_KEY_MS = 6;
/** For this long after a key, news is probably its answer, and is drawn without delay. */
const ANSWER_WINDOW_MS = 150;
const LEAST_BETWEEN_MS = 100;
/** News may take this share of the thread, which leaves it free most of the time when a key arrives. */
const NEWS_SHARE = 0.2;

/** Decides when to draw: soon after a key, at a pace that it can afford for news, and never when nothing changed. */
export class Display {
  private rows: readonly string[] = [];
  private size?: Size;
  private listener?: () => void;
  private next?: { timer: NodeJS.Timeout; at: number };
  private restUntil = 0;
  private answerDueBy = 0;

  constructor(private readonly draw: (size: Size) => string[]) {}

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listener = listener;
    this.drawAt(0);
    return () => {
      this.listener = undefined;
      clearTimeout(this.next?.timer);
      this.next = undefined;
    };
  };

  rowsAt(size: Size): readonly string[] {
    if (size.width !== this.size?.width || size.height !== this.size.height) {
      this.size = size;
      this.rows = this.draw(size);
    }
    return this.rows;
  }

  /** For what the user did, as against news. */
  respond(): void {
    const now = performance.now();
    this.answerDueBy = now + ANSWER_WINDOW_MS;
    this.drawAt(now + AFTER_KEY_MS);
  }

  changed(): void {
    const now = performance.now();
    if (this.next) return;
    const isAnswer = now < this.answerDueBy;
    this.answerDueBy = 0;
    this.drawAt(isAnswer ? now : this.restUntil);
  }

  private drawAt(at: number): void {
    if (!this.listener || (this.next && this.next.at <= at)) return;
    clearTimeout(this.next?.timer);
    this.next = { at, timer: setTimeout(() => this.update(), Math.max(0, at - performance.now())) };
  }

  private update(): void {
    this.next = undefined;
    const began = performance.now();
    const rows = this.size ? this.draw(this.size) : [];
    this.restUntil = began + Math.max(LEAST_BETWEEN_MS, (performance.now() - began) / NEWS_SHARE);
    if (rows.every((row, index) => row === this.rows[index])) return;
    this.rows = rows;
    this.listener?.();
  }
}
