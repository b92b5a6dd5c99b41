import { EstuiError, hasCode } from "../../../model/errors.ts";
import { runsOnV2 } from "../../../model/projections/engine-choice.ts";
import type { Projections } from "../../../model/projections/projections.ts";
import { checkSource } from "../../../ops/projections/check-source.ts";
import { loadFaultOf, loadFaultText } from "../../../ops/projections/load-fault.ts";
import { askConfirmation, CONFIRM_WIDTH, type Consequences } from "../../components/confirm.tsx";
import { openFormDialog } from "../../components/form.tsx";
import { sourceExcerpt } from "../../documents/source-lines.ts";
import type { CommandContext } from "../../hooks/use-command-context.ts";
import { memoizeByOwner } from "../../stores/memoize-by-owner.ts";
import { DraftFile, editDraft } from "../../terminal/editor.ts";
import { errorText } from "../../text/advice.ts";

const TEMPLATE = `// Change this and save it to create the projection.
// Other inputs: fromStream("order-1"), fromCategory("order").foreachStream()
fromAll().when({
  $init: () => ({ count: 0 }),
  $any: (state, event) => {
    state.count += 1;
  },
});
`;

interface SourceEditOptions {
  name: string;
  original: string;
  /** The keys that reopen an unsaved draft, such as `e`, for use in an error message. */
  keyToReopen: string;
  /** Saves a source that compiles. Resolves to a message for the user, or to undefined if the user declines. */
  save(source: string): Promise<string | undefined>;
}

/** Unsaved edits by projection name. The next edit of that projection continues from its draft. */
const unsavedDrafts = memoizeByOwner((_: Projections) => new Map<string, DraftFile>());

function isUntouched(source: string, original: string): boolean {
  return source.trim() === "" || source.trim() === original.trim();
}

async function editUntilSaved(context: CommandContext, draft: DraftFile, { original, save }: SourceEditOptions) {
  for (;;) {
    const source = await editDraft(context.terminal, draft);
    if (isUntouched(source, original)) return "No change was made, so nothing was saved.";
    const checked = await checkSource(source, context.dialect).catch((error: unknown) => {
      if (hasCode(error, "invalid")) return error;
      throw error;
    });
    if ("warnings" in checked) {
      const outcome = await save(source);
      return outcome && [outcome, ...checked.warnings].join(" ");
    }
    const paragraphs = [checked.message, "", ...sourceExcerpt(source, checked.details, CONFIRM_WIDTH)];
    if (!(await askConfirmation(context.dialogs, "It does not compile. Edit it again?", { paragraphs })))
      return undefined;
  }
}

/**
 * Edits and saves a source. If the edit is not saved, it stays in a draft file, and the error gives the file's path.
 */
async function editInDraft(context: CommandContext, editing: SourceEditOptions): Promise<string> {
  const { name, original, keyToReopen } = editing;
  const drafts = unsavedDrafts(context.backend.projections);
  const draft = drafts.get(name) ?? (await DraftFile.create(name, "js", original));
  drafts.delete(name);
  let outcome: string | undefined;
  let failure = "Nothing was saved.";
  try {
    outcome = await editUntilSaved(context, draft, editing);
  } catch (error) {
    failure = errorText(error);
  }
  if (outcome === undefined && !isUntouched(await draft.read(), original)) {
    drafts.set(name, draft);
    throw new EstuiError("failed", `${failure} Your text is in ${draft.path}; ${keyToReopen} opens it again.`);
  }
  await draft.discard();
  if (outcome === undefined) throw new EstuiError("failed", failure);
  return outcome;
}

/**
 * Returns the message to show after a save. A source is saved even if the backend cannot load it, so a load fault is
 * reported as a message and is not thrown.
 */
async function describeSaveResult(projections: Projections, name: string, success: string): Promise<string> {
  const fault = await loadFaultOf(projections, name);
  return fault === undefined ? success : loadFaultText(name, fault);
}

async function requireFreeName(projections: Projections, name: string): Promise<string> {
  if (name === "") throw new EstuiError("invalid", "A projection needs a name.");
  if ((await projections.list()).every((projection) => projection.name !== name)) return name;
  throw new EstuiError("name-taken", `There is a projection named ${name} already. Choose another name.`);
}

export async function createProjection(
  context: CommandContext,
  onCreated: (name: string) => void,
): Promise<string | undefined> {
  const { projections } = context.backend;
  const answer = await openFormDialog(context.dialogs, {
    title: "New projection",
    fields: {
      name: { label: "Name", hint: "such as order-totals" },
      emit: { label: "Emit", hint: "It may write with emit and linkTo" },
      start: { label: "Start", hint: "It runs as soon as it is saved" },
    },
    initial: { name: "", emit: true as boolean, start: true as boolean },
    submit: async (values) => ({ ...values, name: await requireFreeName(projections, values.name.trim()) }),
  });
  if (!answer) return undefined;
  const { name, emit, start } = answer;
  return editInDraft(context, {
    name,
    original: TEMPLATE,
    keyToReopen: `n with the name ${name}`,
    async save(source) {
      await projections.create(name, source, { emit, track: emit, stopped: !start });
      onCreated(name);
      return describeSaveResult(projections, name, `Created ${name}.`);
    },
  });
}

/** Asks for confirmation, and then replaces `original` with `source`. Resolves to undefined if the user declines. */
export async function updateProjection(
  { backend: { projections }, dialogs }: CommandContext,
  name: string,
  original: string,
  source: string,
): Promise<string | undefined> {
  async function consequences(): Promise<Consequences> {
    const [current, status] = await Promise.all([projections.source(name), projections.status(name)]);
    const wasChanged = current !== original;
    return {
      paragraphs: [
        ...(wasChanged ? ["Someone changed its source while you were editing. That change will be lost.", ""] : []),
        "It keeps its state and position, so the new source sees only the events that come next.",
      ],
      option: runsOnV2(status)
        ? undefined
        : "Reset it too: lose the state, fold every event again and rewrite its emitted streams",
    };
  }
  const answer = await askConfirmation(dialogs, `Update ${name}?`, consequences, [name]);
  if (!answer) return undefined;
  await projections.update(name, source, { reset: answer.isTicked });
  return describeSaveResult(projections, name, `Updated ${answer.isTicked ? "and reset " : ""}${name}.`);
}

export async function editProjection(context: CommandContext, name: string): Promise<string> {
  const original = await context.backend.projections.source(name);
  const save = (source: string): Promise<string | undefined> => updateProjection(context, name, original, source);
  return editInDraft(context, { name, original, keyToReopen: "e", save });
}
