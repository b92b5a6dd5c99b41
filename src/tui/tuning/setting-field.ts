import { DEFAULT_CONFIG, type SettingName } from "../../model/projection-config.ts";
import { formatCount } from "../../model/quantities.ts";
import { checkbox } from "../dialogs/checkbox.ts";
import { fill, type Line, span } from "../text/line.ts";
import { TextInput } from "../widgets/text-input.ts";
import { SETTING_NOTES } from "./setting-notes.ts";

const NAME_WIDTH = 35;
const VALUE_WIDTH = 11;
export const FIELD_WIDTH = 1 + NAME_WIDTH + VALUE_WIDTH;

export function settingText(value: number | boolean): string {
  return typeof value === "number" ? formatCount(value) : value ? "on" : "off";
}

/** One setting as it is being edited: a box to tick, or a number to type. */
export class SettingField {
  readonly input?: TextInput;
  isTicked: boolean;

  constructor(
    readonly name: SettingName,
    public saved: number | boolean,
  ) {
    this.isTicked = saved === true;
    if (typeof saved === "number") this.input = new TextInput(String(saved));
  }

  /** NaN for what is not a number, which the check of the config then refuses by name. */
  get value(): number | boolean {
    const digits = this.input?.value.trim().replace(/[,_](?=\d{3})/g, "");
    return digits === undefined ? this.isTicked : /^\d+$/.test(digits) ? Number(digits) : Number.NaN;
  }

  get isChanged(): boolean {
    return this.value !== this.saved;
  }

  draw(isFocused: boolean): Line {
    const { input } = this;
    const typed = input && (isFocused ? input.draw(VALUE_WIDTH) : [span(input.value, "number")]);
    return [
      span(this.isChanged ? "*" : " ", "keyword"),
      ...fill([span(this.name, isFocused ? "title" : "plain")], NAME_WIDTH),
      ...fill(typed ?? checkbox(this.isTicked, isFocused), VALUE_WIDTH),
    ];
  }

  note(): Line {
    const { unit, trade } = SETTING_NOTES[this.name];
    return [span(`Default ${`${settingText(DEFAULT_CONFIG[this.name])} ${unit}`.trim()}. ${trade}`, "muted")];
  }
}
