import type { Projections } from "../../model/backend.ts";
import type { Dialect } from "../../model/dialect.ts";
import { EstuiError, hasCode, messageOf } from "../../model/errors.ts";
import { isSystemProjection, type ProjectionStatus } from "../../model/projection-status.ts";
import { checkSource } from "../../ops/check-source.ts";
import { loadFaultOf, loadFaultText } from "../../ops/load-fault.ts";
import { CONFIRM_TEXT_WIDTH, confirm } from "../dialogs/confirm.ts";
import type { Dialogs } from "../dialogs/dialogs.ts";
import { fillIn, TextField } from "../dialogs/form.ts";
import { sourceExcerpt } from "../documents/source-lines.ts";
import type { Commands } from "../keys/commands.ts";
import { Draft, type Editor } from "../terminal/editor.ts";
import type { Go } from "../views/view.ts";

const TEMPLATE = `// Change this and save it to create the projection.
// Other inputs: fromStream("order-1"), fromCategory("order").foreachStream()
fromAll().when({
  $init: () => ({ count: 0 }),
  $any: (state, event) => {
    state.count += 1;
  },
});
`;

/** Stores a source that compiles, and says what it did; or gives undefined when the user declines. */
type Save = (source: string) => Promise<string | undefined>;

/** Writing and changing sources in the user's editor. Text that was not stored stays in a draft file. */
export class SourceActions {
  private readonly drafts = new Map<string, Draft>();

  constructor(
    private readonly projections: Projections,
    private readonly dialogs: Dialogs,
    private readonly editor: Editor,
    private readonly go: Go,
    private readonly dialect?: Dialect,
  ) {}

  commands(targets: readonly ProjectionStatus[]): Commands {
    const commands: Commands = { new: () => this.create() };
    const [target, another] = targets;
    if (another) commands.edit = { off: "Sources are edited one at a time. Esc clears the marks." };
    else if (target && isSystemProjection(target.name)) commands.edit = { off: `${target.name} is built in.` };
    else if (target) commands.edit = () => this.edit(target.name);
    return commands;
  }

  private async create(): Promise<string | undefined> {
    const field = new TextField("Name", { example: "such as order-totals" });
    const emit = { label: "Emit", explanation: "It may write with emit and linkTo", isTicked: true };
    const start = { label: "Start", explanation: "It runs as soon as it is saved", isTicked: true };
    const submit = () => this.freeName(field.value.trim());
    const name = await fillIn(this.dialogs, { title: "New projection", fields: [field, emit, start], submit });
    if (name === undefined) return undefined;
    return this.revise(name, TEMPLATE, `n with the name ${name}`, async (source) => {
      const options = { emit: emit.isTicked, track: emit.isTicked, stopped: !start.isTicked };
      await this.projections.create(name, source, options);
      this.go({ kind: "projection", name });
      return this.outcomeOf(name, `Created ${name}.`);
    });
  }

  private async freeName(name: string): Promise<string> {
    if (name === "") throw new EstuiError("invalid", "A projection needs a name.");
    if ((await this.projections.list()).every((projection) => projection.name !== name)) return name;
    throw new EstuiError("name-taken", `There is a projection named ${name} already. Choose another name.`);
  }

  private async edit(name: string): Promise<string | undefined> {
    const original = await this.projections.source(name);
    return this.revise(name, original, "e", (source) => this.update(name, original, source));
  }

  /** Asks, then replaces `original` with `source`. Gives undefined when the user declines. */
  async update(name: string, original: string, source: string): Promise<string | undefined> {
    const answer = await confirm(
      this.dialogs,
      `Update ${name}?`,
      async () => {
        const isOvertaken = (await this.projections.source(name)) !== original;
        return {
          paragraphs: [
            ...(isOvertaken
              ? ["Someone changed its source while you were editing. That change will be lost.", ""]
              : []),
            "It keeps its state and position, so the new source sees only the events that come next.",
          ],
          option: "Reset it too: lose the state, fold every event again and rewrite its emitted streams",
        };
      },
      [name],
    );
    if (!answer) return undefined;
    await this.projections.update(name, source, { reset: answer.isTicked });
    return this.outcomeOf(name, `Updated ${answer.isTicked ? "and reset " : ""}${name}.`);
  }

  /** The source is stored even when the target cannot load it, so that is an outcome and not a failure to save. */
  private async outcomeOf(name: string, success: string): Promise<string> {
    const fault = await loadFaultOf(this.projections, name);
    return fault === undefined ? success : loadFaultText(name, fault);
  }

  private async revise(name: string, original: string, keyBack: string, save: Save): Promise<string> {
    const draft = this.drafts.get(name) ?? (await Draft.create(name, "js", original));
    this.drafts.delete(name);
    const isUntouched = (source: string) => source.trim() === "" || source.trim() === original.trim();
    let outcome: string | undefined;
    let failure = "Nothing was saved.";
    try {
      outcome = await this.editUntilSaved(draft, isUntouched, save);
    } catch (error) {
      failure = messageOf(error);
    }
    if (outcome === undefined && !isUntouched(await draft.read())) {
      this.drafts.set(name, draft);
      throw new EstuiError("failed", `${failure} Your text is in ${draft.path}; ${keyBack} opens it again.`);
    }
    await draft.discard();
    if (outcome === undefined) throw new EstuiError("failed", failure);
    return outcome;
  }

  private async editUntilSaved(draft: Draft, isUntouched: (source: string) => boolean, save: Save) {
    for (;;) {
      const source = await this.editor.edit(draft);
      if (isUntouched(source)) return "No change was made, so nothing was saved.";
      const checked = await checkSource(source, this.dialect).catch((error: unknown) => {
        if (hasCode(error, "invalid")) return error;
        throw error;
      });
      if ("warnings" in checked) {
        const outcome = await save(source);
        return outcome && [outcome, ...checked.warnings].join(" ");
      }
      const paragraphs = [checked.message, "", ...sourceExcerpt(source, checked.details, CONFIRM_TEXT_WIDTH)];
      if (!(await confirm(this.dialogs, "It does not compile. Edit it again?", () => ({ paragraphs }))))
        return undefined;
    }
  }
}
