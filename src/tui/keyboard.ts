import type { Dialogs } from "./dialogs/dialogs.ts";
import { type Offer, offerFor } from "./keys/commands.ts";
import type { Messages } from "./models/messages.ts";

/** Takes each key to the command that has it, and puts what comes of that on the message line. */
export class Keyboard {
  constructor(
    private readonly offers: () => Offer[],
    private readonly dialogs: Dialogs,
    private readonly messages: Messages,
    /** Hears of each key, and again, with its offer, when a command that had to wait has ended. */
    private readonly acted: (ended?: Offer) => void,
  ) {}

  press(key: string): void {
    this.messages.dismiss();
    const offer = offerFor(this.offers(), key);
    if (offer) this.run(offer);
    else this.dialogs.current?.type?.(key);
    this.acted();
  }

  /** Pasted text is never taken for keys: it could hold an `R` and a `y`. */
  paste(text: string): void {
    this.dialogs.current?.paste?.(text.replace(/\r\n?/g, "\n"));
    this.acted();
  }

  run(offer: Offer): void {
    const { command } = offer;
    if (typeof command !== "function") {
      this.messages.add("note", command.off);
      return;
    }
    const outcome = command();
    if (!(outcome instanceof Promise)) return;
    outcome
      .then((text) => typeof text === "string" && this.messages.add("done", text))
      .catch((error) => this.messages.fail(error))
      .finally(() => this.acted(offer));
  }
}
