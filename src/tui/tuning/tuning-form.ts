import { messageOf } from "../../model/errors.ts";
import { type ProjectionConfig, SETTING_NAMES } from "../../model/projection-config.ts";
import { phaseOf } from "../../model/projection-status.ts";
import type { Dialog, Popup } from "../dialogs/dialogs.ts";
import type { Commands } from "../keys/commands.ts";
import type { Size } from "../layout.ts";
import type { Feed } from "../models/feed.ts";
import { Poll } from "../models/poll.ts";
import { fill, gap, type Line, type Span, span, wrap } from "../text/line.ts";
import { lookOf } from "../views/health.ts";
import type { Readings } from "./readings.ts";
import { FIELD_WIDTH, SettingField } from "./setting-field.ts";
import { tuningCharts } from "./tuning-charts.ts";

export interface TuningOptions {
  name: string;
  readings: Readings;
  read(): Promise<ProjectionConfig>;
  /** Gives what it came to, in words. */
  apply(changes: Partial<ProjectionConfig>): Promise<string>;
}

/** From this size on, every setting has its note under it. Below, only the one that has the keys shows its note. */
const ROOMY: Size = { width: 116, height: 23 };
const NOTED_WIDTH = 82;
const GUTTER = 2;

/** Stays open after a change, because the point of it is to see the effect. */
export class TuningForm implements Dialog {
  readonly width = 140;
  private readonly config: Poll<ProjectionConfig>;
  private fields: SettingField[] = [];
  private index = 0;
  private isBusy = false;
  private outcome?: Span;

  constructor(
    private readonly options: TuningOptions,
    private readonly close: () => void,
  ) {
    this.config = new Poll(options.read, {
      onAnswer: (config) => {
        if (this.fields.length === 0) this.fields = SETTING_NAMES.map((name) => new SettingField(name, config[name]));
      },
    });
  }

  feeds(): Feed[] {
    return [this.options.readings.poll, ...(this.config.isLoaded ? [] : [this.config])];
  }

  commands(): Commands {
    const { fields } = this;
    const field = fields[this.index];
    if (!field) return { cancel: this.close };
    if (this.isBusy) return {};
    const step = (by: number) => () => {
      this.index = (this.index + by + fields.length) % fields.length;
    };
    const toggle = (): void => {
      field.isTicked = !field.isTicked;
      this.outcome = undefined;
    };
    return {
      submit: () => this.apply(),
      cancel: this.close,
      "next-field": step(1),
      "previous-field": step(-1),
      ...(!field.input && { toggle }),
    };
  }

  type(key: string): void {
    this.edited()?.press(key);
  }

  paste(text: string): void {
    this.edited()?.insert(text.trim());
  }

  draw({ width, height }: Size): Popup {
    const { name, readings } = this.options;
    const title = `Tune ${name}`;
    const focused = this.fields[this.index];
    if (!focused) {
      const { error } = this.config;
      return {
        title,
        lines: wrap([error === undefined ? span("Loading…", "muted") : span(messageOf(error), "bad")], width),
      };
    }
    const isRoomy = width >= ROOMY.width && height >= ROOMY.height;
    const left = this.fields.flatMap((field) => [
      field.draw(field === focused),
      ...(isRoomy ? [[gap(3), ...field.note()]] : []),
    ]);
    const leftWidth = isRoomy ? NOTED_WIDTH : FIELD_WIDTH;
    const right = tuningCharts(readings.history, width - leftWidth - GUTTER, isRoomy ? 3 : 1);
    const body = left.map((line, row): Line => [...fill(line, leftWidth), gap(GUTTER), ...(right[row] ?? [])]);
    const note = isRoomy ? [] : wrap(focused.note(), width);
    const ending = wrap([this.outcome ?? this.advice()], width);
    // In the smallest window the outcome matters more than the note.
    const between = height >= body.length + 5 ? [[], ...note, ...(note.length === 1 ? [[]] : [])] : [];
    const look = readings.poll.value && lookOf(readings.poll.value);
    return {
      title,
      lines: [...body, ...between, ...ending],
      position: look && [span(`${look.symbol} ${look.word}`, look.style)],
    };
  }

  private edited(): SettingField["input"] {
    if (this.isBusy) return undefined;
    this.outcome = undefined;
    return this.fields[this.index]?.input;
  }

  private advice(): Span {
    const { value, error } = this.options.readings.poll;
    if (error !== undefined) return span(`The charts stand still: ${messageOf(error)}`, "warning");
    const isRunning = value && phaseOf(value.status) === "running";
    const action = isRunning ? "stops it, applies the changes and starts it again" : "applies the changes";
    return span(`Enter ${action}. ▲ marks each.`);
  }

  private async apply(): Promise<void> {
    const changed = this.fields.filter(({ isChanged }) => isChanged);
    if (changed.length === 0) {
      this.outcome = span("Nothing has been changed.");
      return;
    }
    this.isBusy = true;
    this.outcome = span("Applying…", "muted");
    try {
      const changes = Object.fromEntries(changed.map(({ name, value }) => [name, value]));
      this.outcome = span(`▲ ${await this.options.apply(changes)}`, "good");
      for (const field of changed) field.saved = field.value;
      this.options.readings.mark();
    } catch (error) {
      this.outcome = span(`✕ ${messageOf(error)}`, "bad");
    }
    this.isBusy = false;
  }
}
