import { writeFile } from "node:fs/promises";
import { EstuiError, messageOf } from "../../model/errors.ts";
import type { Difference, Step } from "../../ops/debugger/step.ts";
import { readSource } from "../../ops/import/read-source.ts";
import { review } from "../components/review.tsx";
import { sourceDiff } from "../documents/line-diff.ts";
import type { CommandContext } from "../projections/commands/command-context.ts";
import { updateProjection } from "../projections/commands/edit-source.ts";
import { Draft, edit } from "../terminal/editor.ts";
import { type Line, span } from "../text/line.ts";
import type { DebugSession } from "./debug-session.ts";
import { addressText, stepNumber } from "./debug-state.ts";
import { stepLines } from "./step-lines.ts";

function sideLines(title: string, step: Step | undefined, width: number): Line[] {
  if (!step) return [[span(title, "tab"), span("  does not get this far", "muted")]];
  return [
    [span(title, "tab"), span(`  ${step.event.type} ${addressText(step.event)}`, "muted")],
    ...stepLines(step, width),
  ];
}

/** Editing the source under the debugger, and taking the edit to its file or to the real projection. */
export class SourceEdit {
  /** An edit that could not be used, which the next one goes on from. */
  private draft?: Draft;

  constructor(
    private readonly context: CommandContext,
    private readonly session: DebugSession,
  ) {}

  async edit(): Promise<string | undefined> {
    const { name = "projection", file } = this.session.debuggee;
    const old = this.session.snapshot.view.source;
    // The file may have been changed from elsewhere, and saving must not undo that.
    const given = file === undefined ? old : await readSource(file).catch(() => old);
    const draft = this.draft ?? (await Draft.create(name, "js", given));
    const isUntouched = (source: string): boolean => source.trim() === "" || source === old;
    this.draft = undefined;
    let difference: Difference | undefined;
    try {
      const source = await edit(this.context.terminal, draft);
      if (isUntouched(source)) return "No change was made.";
      difference = await this.session.replace(source);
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
    return `Replayed. ${difference ? await this.show(difference) : "No step so far differs."}${saved}`;
  }

  async update(name: string): Promise<string> {
    const { backend, dialogs } = this.context;
    const { source } = this.session.snapshot.view;
    const live = await backend.projections.source(name);
    if (live === source) return `${name} has this source already. e edits it.`;
    const diff = sourceDiff(live, source);
    const outcome =
      (await review(dialogs, `Changes to ${name}`, () => diff)) &&
      (await updateProjection(this.context, name, live, source));
    if (outcome) this.session.markStored(source);
    return outcome || "Nothing was updated.";
  }

  private async show({ old, new: next }: Difference): Promise<string> {
    const index = (next ?? old)?.index ?? 0;
    const verdict = `Old and new first differ at step ${stepNumber(index)}.`;
    const linesOf = (width: number): Line[] => [...sideLines("Old", old, width), [], ...sideLines("New", next, width)];
    if (await review(this.context.dialogs, `${verdict} Enter goes there.`, linesOf)) await this.session.goTo(index);
    return verdict;
  }
}
