import type { Commands } from "../keys/commands.ts";
import { clamp, type Size } from "../layout.ts";
import type { Feed } from "../models/feed.ts";
import type { SearchOptions } from "../models/name-search.ts";
import { type Asking, Poll } from "../models/poll.ts";
import { span, spread } from "../text/line.ts";
import { searchNote } from "../views/labels.ts";
import { notice, noticeUnlessLoaded } from "../widgets/notice.ts";
import { TextInput } from "../widgets/text-input.ts";
import { rowWidthOf, Viewport } from "../widgets/viewport.ts";
import type { Dialog, Popup } from "./dialogs.ts";

export interface Choice {
  text: string;
  /** Its key, or what kind of thing it is. */
  remark: string;
  /** A short name that also finds it. */
  alias?: string;
  isOff?: boolean;
  writes?: boolean;
  choose(): void;
}

/** For what is too many to be known beforehand. */
export type Search = (text: string, options: SearchOptions<Choice>) => Promise<Choice[]>;

const MOST_ROWS = 12;

/** Lower is better, and undefined is no match. */
function rankOf({ text, alias = "", writes }: Choice, query: string): number | undefined {
  const names = [text.toLowerCase(), alias];
  if (query !== "" && names.includes(query)) return 0;
  if (names.some((name) => name.startsWith(query))) return 1;
  const words = query.split(/\s+/);
  // Only its verb finds a write, or "check", typed for a stream, would offer to stop with a checkpoint.
  if (writes && !names.some((name) => name.startsWith(words[0] ?? ""))) return undefined;
  // Several words each begin a word, or "context other" would find the command that switches to another context.
  const has = (name: string, word: string): boolean =>
    words.length > 1 ? ` ${name}`.includes(` ${word}`) : name.includes(word);
  return words.every((word) => names.some((name) => has(name, word))) ? 2 : undefined;
}

export class Palette implements Dialog {
  readonly width = 60;
  private readonly input = new TextInput();
  private readonly viewport = new Viewport();
  private found?: Poll<Choice[]>;
  private searched?: number;
  /** Enter came before the search's answer. It lapses if the palette is typed into meanwhile. */
  private takesFirst = false;

  constructor(
    private readonly title: string,
    private readonly known: readonly Choice[],
    private readonly close: () => void,
    private readonly search?: Search,
  ) {}

  feeds(): Feed[] {
    return this.found && !this.found.isLoaded ? [this.found] : [];
  }

  commands(): Commands {
    const choices = this.choices();
    const choice = choices[this.viewport.index];
    return {
      ...(choice
        ? { submit: () => this.take(choice) }
        : this.feeds().length > 0 && { submit: () => this.takeWhenFound() }),
      "next-field": () => this.viewport.move("down", choices.length),
      "previous-field": () => this.viewport.move("up", choices.length),
      cancel: () => this.take(undefined),
    };
  }

  type(key: string): void {
    this.input.press(key);
    this.searchAgain();
  }

  paste(text: string): void {
    this.input.insert(text.trim());
    this.searchAgain();
  }

  draw(room: Size): Popup {
    const choices = this.choices();
    // Its height stays the same while it is typed into.
    const most = this.search ? MOST_ROWS : clamp(this.known.length, 1, MOST_ROWS);
    const size = { width: room.width, height: Math.min(most, room.height - 2) };
    const rows = this.viewport.draw(choices.length, size, "focused", (index) => {
      const { text, remark, isOff } = choices[index] as Choice;
      const left = [span(text, isOff ? "muted" : "plain")];
      return spread(left, [span(` ${remark}`, isOff ? "muted" : "accent")], rowWidthOf(size.width));
    });
    const nothing = (this.found && noticeUnlessLoaded(size, this.found)) ?? notice(size, "Nothing matches.");
    const shown = rows.length > 0 ? rows : nothing;
    const list = Array.from({ length: size.height }, (_, row) => shown[row] ?? []);
    const prompt = [span(": ", "title"), ...this.input.draw(room.width - 2)];
    return {
      title: this.title,
      lines: [prompt, [], ...list],
      position: this.feeds().length > 0 ? searchNote(this.searched) : [],
    };
  }

  private take(choice: Choice | undefined): void {
    this.found = undefined;
    this.close();
    choice?.choose();
  }

  private takeWhenFound(): void {
    this.takesFirst = true;
  }

  private ranked(choices: readonly Choice[]): Choice[] {
    const query = this.input.value.trim().toLowerCase();
    return [0, 1, 2].flatMap((rank) => choices.filter((choice) => rankOf(choice, query) === rank));
  }

  private searchAgain(): void {
    const text = this.input.value.trim();
    this.viewport.index = 0;
    this.takesFirst = false;
    this.searched = undefined;
    this.found = text === "" ? undefined : this.search && this.pollOf(this.search, text);
  }

  private pollOf(search: Search, text: string): Poll<Choice[]> {
    const ask = ({ signal, progressed }: Asking): Promise<Choice[]> => {
      const onPause = (searched: number): void => {
        this.searched = (this.searched ?? 0) + searched;
        progressed();
      };
      return search(text, { signal, onPause });
    };
    const onAnswer = (found: Choice[]): void => {
      const [first] = this.ranked(found);
      if (first && this.takesFirst && poll === this.found) this.take(first);
    };
    const poll = new Poll(ask, { onAnswer });
    return poll;
  }

  /** What the search finds goes last, so that its late answer never changes what Enter would do. */
  private choices(): Choice[] {
    return [...this.ranked(this.known), ...this.ranked(this.found?.value ?? [])];
  }
}
