import type { Projections } from "../../model/backend.ts";
import { EstuiError } from "../../model/errors.ts";
import { checkConfig, DEFAULT_CONFIG, type ProjectionConfig } from "../../model/projection-config.ts";
import type { ProjectionStatus } from "../../model/projection-status.ts";
import { changeConfig } from "../../ops/change-config.ts";
import { confirm } from "../dialogs/confirm.ts";
import type { Dialogs } from "../dialogs/dialogs.ts";
import type { Commands } from "../keys/commands.ts";
import type { Messages } from "../models/messages.ts";
import { Readings } from "../tuning/readings.ts";
import { settingText } from "../tuning/setting-field.ts";
import { TuningForm, type TuningOptions } from "../tuning/tuning-form.ts";

export class TuningActions {
  constructor(
    private readonly projections: Projections,
    private readonly dialogs: Dialogs,
    private readonly messages: Messages,
  ) {}

  commands([target, ...others]: readonly ProjectionStatus[]): Commands {
    if (!target) return {};
    return {
      tune: others.length > 0 ? { off: "Tune one at a time. Esc clears the marks." } : () => this.open(target.name),
    };
  }

  private open(name: string): Promise<void> {
    const options: TuningOptions = {
      name,
      readings: new Readings(this.projections, name),
      read: () => this.projections.config(name),
      apply: (changes) => this.apply(name, changes),
    };
    return this.dialogs.open((close) => new TuningForm(options, close));
  }

  private async apply(name: string, changes: Partial<ProjectionConfig>): Promise<string> {
    checkConfig({ ...DEFAULT_CONFIG, ...changes });
    const listed = Object.entries(changes)
      .map(([setting, value]) => `${setting} to ${settingText(value)}`)
      .join(", ");
    if (this.dialogs.target?.isProduction) {
      const paragraphs = [`This sets ${listed}. If it is running, it is stopped for that and started again.`];
      const answer = await confirm(this.dialogs, `Tune ${name}?`, () => ({ paragraphs }), [name]);
      if (!answer) throw new EstuiError("refused", "Nothing was changed.");
    }
    await changeConfig(this.projections, name, changes, { restart: true });
    this.messages.keep("done", `Tuned ${name}: set ${listed}.`);
    return `Set ${listed}.`;
  }
}
