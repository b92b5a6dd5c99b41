import { messageOf } from "../../model/errors.ts";
import type { Commands } from "../keys/commands.ts";
import type { Size } from "../layout.ts";
import { fill, type Line, span, wrap } from "../text/line.ts";
import { TextInput } from "../widgets/text-input.ts";
import { checkbox } from "./checkbox.ts";
import type { Dialog, Dialogs, Popup } from "./dialogs.ts";

export class TextField extends TextInput {
  constructor(
    readonly label: string,
    readonly options: { value?: string; example?: string; edit?(text: string): Promise<string> } = {},
  ) {
    super(options.value);
  }
}

export interface TickField {
  label: string;
  explanation: string;
  isTicked: boolean;
}

export interface FormOptions<Result> {
  title: string;
  fields: (TextField | TickField)[];
  firstField?: number;
  /** When it throws, the form stays open with the error and with everything that was typed. */
  submit(): Promise<Result>;
}

const LONGEST_ERROR = 300;

class Form<Result> implements Dialog {
  readonly width = 72;
  private index: number;
  private error?: string;
  private isBusy = false;

  constructor(
    private readonly options: FormOptions<Result>,
    private readonly close: (result?: Result) => void,
  ) {
    this.index = options.firstField ?? 0;
  }

  commands(): Commands {
    if (this.isBusy) return {};
    const { fields, submit } = this.options;
    const { field, input } = this;
    const edit = input?.options.edit;
    const step = (by: number) => () => {
      this.index = (this.index + by + fields.length) % fields.length;
    };
    const commands: Commands = {
      submit: () => this.attempt(async () => this.close(await submit())),
      cancel: () => this.close(),
      ...(fields.length > 1 && { "next-field": step(1), "previous-field": step(-1) }),
    };
    if (field && "isTicked" in field) {
      commands.toggle = () => {
        field.isTicked = !field.isTicked;
      };
    } else if (input && edit) {
      commands["edit-field"] = () =>
        this.attempt(async () => {
          input.value = await edit(input.value);
        });
    }
    return commands;
  }

  type(key: string): void {
    this.input?.press(key);
  }

  paste(text: string): void {
    this.input?.insert(text);
  }

  draw({ width }: Size): Popup {
    const { fields, title } = this.options;
    const labelWidth = Math.max(...fields.map(({ label }) => label.length)) + 2;
    const lines = fields.map((field) => [
      ...fill([span(field.label, field === this.field ? "title" : "muted")], labelWidth),
      ...this.drawValue(field, width - labelWidth),
    ]);
    const error = this.error === undefined ? [] : [[], ...wrap([span(`✕ ${this.error}`, "bad")], width)];
    return { title, lines: [...lines, ...error] };
  }

  private get field(): TextField | TickField | undefined {
    return this.options.fields[this.index];
  }

  private get input(): TextField | undefined {
    return this.field instanceof TextField ? this.field : undefined;
  }

  private drawValue(field: TextField | TickField, width: number): Line {
    const isFocused = field === this.field;
    if ("isTicked" in field) return [...checkbox(field.isTicked, isFocused), span(field.explanation, "muted")];
    if (field.value !== "") return isFocused ? field.draw(width) : [span(field.value.slice(0, 2 * width))];
    const example = field.options.example || " ";
    return [span(example.charAt(0), isFocused ? "cursor" : "muted"), span(example.slice(1), "muted")];
  }

  private async attempt(action: () => Promise<void>): Promise<void> {
    this.isBusy = true;
    this.error = undefined;
    try {
      await action();
    } catch (error) {
      this.error = messageOf(error).slice(0, LONGEST_ERROR);
    }
    this.isBusy = false;
  }
}

/** Gives what `submit` gave, or undefined when the form was cancelled. */
export function fillIn<Result>(dialogs: Dialogs, options: FormOptions<Result>): Promise<Result | undefined> {
  return dialogs.open<Result | undefined>((close) => new Form(options, close));
}
