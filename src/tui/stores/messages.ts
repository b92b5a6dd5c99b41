import { errorText } from "../text/advice.ts";
import { Observable } from "./observable.ts";

export type Tone = "done" | "note" | "error";

export interface Message {
  id: number;
  tone: Tone;
  text: string;
  time: number;
}

const MAX_HISTORY = 200;
const MAX_LENGTH = 1_000;

/**
 * Holds the messages that report the outcomes of the user's actions. The newest stays on the message line until the
 * next key.
 */
export class Messages {
  readonly current = new Observable<Message | undefined>(undefined);
  readonly history = new Observable<readonly Message[]>([]);
  private nextId = 0;

  add(tone: Tone, text: string): void {
    this.current.set(this.addToHistory(tone, text));
  }

  /** Records a message without showing it, for an outcome that the screen shows in another way. */
  addToHistory(tone: Tone, text: string): Message {
    const message = this.create(tone, text);
    this.history.set([...this.history.get(), message].slice(-MAX_HISTORY));
    return message;
  }

  fail(error: unknown): void {
    this.add("error", errorText(error));
  }

  /** Shows that an action is in progress. The message is not added to the history. */
  showProgress(text: string): void {
    this.current.set(this.create("note", text));
  }

  dismiss(): void {
    this.current.set(undefined);
  }

  private create(tone: Tone, text: string): Message {
    return { id: this.nextId++, tone, text: text.slice(0, MAX_LENGTH), time: Date.now() };
  }
}
