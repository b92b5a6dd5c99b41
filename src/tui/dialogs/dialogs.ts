import type { Commands } from "../keys/commands.ts";
import type { Size } from "../layout.ts";
import type { Feed } from "../models/feed.ts";
import type { Target } from "../target.ts";
import type { Line } from "../text/line.ts";
import type { Style } from "../text/theme.ts";

/** A box over the panes, as tall as its lines. */
export interface Popup {
  title: string;
  lines: readonly Line[];
  position?: Line;
  style?: Style;
}

/** Something that has all the keys until it is closed. */
export interface Dialog {
  /** The width that it would like. `prompt` takes the message line instead of a box. */
  readonly width: number | "prompt";
  draw(room: Size): Popup;
  commands(): Commands;
  /** A key that no command took. */
  type?(key: string): void;
  paste?(text: string): void;
  feeds?(): Feed[];
}

export class Dialogs {
  current?: Dialog;

  constructor(
    private readonly changed: () => void,
    readonly target?: Target,
  ) {}

  /** Shows a dialog, and gives what it closes with. */
  open<Answer = void>(create: (close: (answer: Answer) => void) => Dialog): Promise<Answer> {
    return new Promise((resolve) => {
      const beneath = this.current;
      this.current = create((answer) => {
        this.current = beneath;
        this.changed();
        resolve(answer);
      });
      this.changed();
    });
  }
}
