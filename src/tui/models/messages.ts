import { messageOf } from "../../model/errors.ts";

export type Tone = "done" | "note" | "error";

export interface Message {
  tone: Tone;
  text: string;
  time: number;
}

const KEPT = 200;
const LONGEST = 1_000;

/** What each action came to. The newest stays on the message line until the next key. */
export class Messages {
  history: readonly Message[] = [];
  current?: Message;
  private standing?: Message;

  constructor(private readonly changed: () => void) {}

  get shown(): Message | undefined {
    return this.current ?? this.standing;
  }

  /** An error that no key dismisses: it is shown whenever nothing else is, until it is taken back. */
  setStanding(text: string | undefined): void {
    if (text !== undefined) this.add("error", text);
    this.standing = text === undefined ? undefined : this.current;
  }

  add(tone: Tone, text: string): void {
    this.keep(tone, text);
    this.current = this.history.at(-1);
    this.changed();
  }

  /** For the history alone, when the screen tells it in another way. */
  keep(tone: Tone, text: string): void {
    this.history = [...this.history, { tone, text: text.slice(0, LONGEST), time: Date.now() }].slice(-KEPT);
  }

  fail(error: unknown): void {
    this.add("error", messageOf(error));
  }

  /** Says that something is under way. Only its outcome is kept in the history. */
  working(text: string): void {
    this.current = { tone: "note", text, time: Date.now() };
    this.changed();
  }

  dismiss(): void {
    this.current = undefined;
  }
}
