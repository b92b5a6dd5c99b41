import { writeFile } from "node:fs/promises";
import { EstuiError, messageOf } from "../../model/errors.ts";
import type { Difference, Step } from "../../ops/debugger/step.ts";
import { readSource } from "../../ops/import/read-source.ts";
import { openReviewDialog } from "../components/review.tsx";
import { sourceDiff } from "../documents/line-diff.ts";
import type { CommandContext } from "../hooks/use-command-context.ts";
import { updateProjection } from "../projections/commands/edit-source.ts";
import { DraftFile, editDraft } from "../terminal/editor.ts";
import { type Line, span } from "../text/line.ts";
import type { DebugSession } from "./debug-session.ts";
import { addressText, formatStepNumber } from "./debug-state.ts";
import { stepDetailLines } from "./step-lines.ts";

function comparedStepLines(title: string, step: Step | undefined, width: number): Line[] {
  if (!step) return [[span(title, "tab"), span("  does not get this far", "muted")]];
  return [
    [span(title, "tab"), span(`  ${step.event.type} ${addressText(step.event)}`, "muted")],
    ...stepDetailLines(step, width),
  ];
}

/** Edits the source that is being debugged, and saves the edit to its file or to the live projection. */
export class SourceEdit {
  /** The last edit, if it could not be applied. The next edit continues from it. */
  private draft?: DraftFile;

  constructor(
    private readonly context: CommandContext,
    private readonly session: DebugSession,
  ) {}

  /** Opens the editor and replays with the edited source. Resolves to a message for the user. */
  async edit(): Promise<string | undefined> {
    const { name = "projection", file } = this.session.debuggee;
    const old = this.session.snapshot.view.source;
    // Another program may have changed the file, and saving must not undo that change.
    const initialText = file === undefined ? old : await readSource(file).catch(() => old);
    const draft = this.draft ?? (await DraftFile.create(name, "js", initialText));
    const isUntouched = (source: string): boolean => source.trim() === "" || source === old;
    this.draft = undefined;
    let difference: Difference | undefined;
    try {
      const source = await editDraft(this.context.terminal, draft);
      if (isUntouched(source)) return "No change was made.";
      difference = await this.session.replaceSource(source);
      if (this.session.snapshot.view.source !== source) throw new EstuiError("failed", "The replay was interrupted.");
      if (file !== undefined) {
        await writeFile(file, source);
        this.session.markStored(source);
      }
    } catch (error) {
      if (isUntouched(await draft.read())) throw error;
      this.draft = draft;
      throw new EstuiError("failed", `${messageOf(error)} Your text is in ${draft.path}; e opens it again.`);
    } finally {
      if (!this.draft) await draft.discard();
    }
    const saved = file === undefined ? "" : ` Saved ${file}.`;
    return `Replayed. ${difference ? await this.showDifference(difference) : "No step so far differs."}${saved}`;
  }

  /** Shows a diff and updates the live projection after confirmation. Resolves to a message for the user. */
  async update(name: string): Promise<string> {
    const { backend, dialogs } = this.context;
    const { source } = this.session.snapshot.view;
    const live = await backend.projections.source(name);
    if (live === source) return `${name} has this source already. e edits it.`;
    const diff = sourceDiff(live, source);
    const outcome =
      (await openReviewDialog(dialogs, `Changes to ${name}`, () => diff)) &&
      (await updateProjection(this.context, name, live, source));
    if (outcome) this.session.markStored(source);
    return outcome || "Nothing was updated.";
  }

  private async showDifference({ old, new: next }: Difference): Promise<string> {
    const index = (next ?? old)?.index ?? 0;
    const summary = `Old and new first differ at step ${formatStepNumber(index)}.`;
    const buildLines = (width: number): Line[] => [
      ...comparedStepLines("Old", old, width),
      [],
      ...comparedStepLines("New", next, width),
    ];
    if (await openReviewDialog(this.context.dialogs, `${summary} Enter goes there.`, buildLines))
      await this.session.goTo(index);
    return summary;
  }
}
