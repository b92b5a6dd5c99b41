import { EstuiError } from "../../model/errors.ts";
import type { Command } from "../keys/commands.ts";
import type { Contexts } from "../target.ts";
import type { Dialogs } from "./dialogs.ts";
import { type Choice, Palette } from "./palette.ts";

const NONE = "There are no contexts. Save one with estui context add.";
const LONGEST_REMARK = 36;

export class ContextPicker {
  constructor(
    private readonly dialogs: Dialogs,
    private readonly contexts: Contexts | undefined,
    private readonly current: string | undefined,
    private readonly switchTo: (name: string) => void,
  ) {}

  command(): Command {
    return this.contexts ? () => this.open() : { off: "This console cannot switch to a context." };
  }

  /** For `:context NAME`, typed in one go. */
  async search(text: string): Promise<Choice[]> {
    return text.startsWith("context ") ? this.choices("context ") : [];
  }

  private async open(): Promise<void> {
    const choices = await this.choices("");
    if (choices.length === 0) throw new EstuiError("not-found", NONE);
    await this.dialogs.open((close) => new Palette("Contexts", choices, close));
  }

  private async choices(prefix: string): Promise<Choice[]> {
    const saved = (await this.contexts?.list()) ?? [];
    return saved.map(({ name, description }) => {
      const remark = name === this.current ? `(open) ${description}` : description;
      return {
        text: prefix + name,
        remark: remark.length > LONGEST_REMARK ? `${remark.slice(0, LONGEST_REMARK - 1)}…` : remark,
        choose: () => this.switchTo(name),
      };
    });
  }
}
