import { EstuiError, hasCode, messageOf } from "../../../model/errors.ts";
import type { Projections } from "../../../model/projections/projections.ts";
import { checkSource } from "../../../ops/projections/check-source.ts";
import { loadFaultOf, loadFaultText } from "../../../ops/projections/load-fault.ts";
import { CONFIRM_WIDTH, type Consequences, confirm } from "../../components/confirm.tsx";
import { fillIn } from "../../components/form.tsx";
import { sourceExcerpt } from "../../documents/source-lines.ts";
import { sharedBy } from "../../stores/store.ts";
import { Draft, edit } from "../../terminal/editor.ts";
import type { CommandContext } from "./command-context.ts";

const TEMPLATE = `// Change this and save it to create the projection.
// Other inputs: fromStream("order-1"), fromCategory("order").foreachStream()
fromAll().when({
  $init: () => ({ count: 0 }),
  $any: (state, event) => {
    state.count += 1;
  },
});
`;

interface SourceEditing {
  name: string;
  original: string;
  /** How the user gets back to a draft, such as `e`. */
  keyToReopen: string;
  /** Stores a source that compiles, and says what it did. Gives undefined when the user declines. */
  save(source: string): Promise<string | undefined>;
}

/** Edits that were not stored, by the name of their projection. The next edit goes on from there. */
const unsavedDrafts = sharedBy((_: Projections) => new Map<string, Draft>());

function isUntouched(source: string, original: string): boolean {
  return source.trim() === "" || source.trim() === original.trim();
}

async function editUntilSaved(context: CommandContext, draft: Draft, { original, save }: SourceEditing) {
  for (;;) {
    const source = await edit(context.terminal, draft);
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
    if (!(await confirm(context.dialogs, "It does not compile. Edit it again?", { paragraphs }))) return undefined;
  }
}

/** Text that is not stored stays in a draft file, which the error names. */
async function editInDraft(context: CommandContext, editing: SourceEditing): Promise<string> {
  const { name, original, keyToReopen } = editing;
  const drafts = unsavedDrafts(context.backend.projections);
  const draft = drafts.get(name) ?? (await Draft.create(name, "js", original));
  drafts.delete(name);
  let outcome: string | undefined;
  let failure = "Nothing was saved.";
  try {
    outcome = await editUntilSaved(context, draft, editing);
  } catch (error) {
    failure = messageOf(error);
  }
  if (outcome === undefined && !isUntouched(await draft.read(), original)) {
    drafts.set(name, draft);
    throw new EstuiError("failed", `${failure} Your text is in ${draft.path}; ${keyToReopen} opens it again.`);
  }
  await draft.discard();
  if (outcome === undefined) throw new EstuiError("failed", failure);
  return outcome;
}

/** The source is stored even when the backend cannot load it, so that is an outcome and not a failure to save. */
async function outcomeOf(projections: Projections, name: string, success: string): Promise<string> {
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
  const answer = await fillIn(context.dialogs, {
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
      return outcomeOf(projections, name, `Created ${name}.`);
    },
  });
}

/** Asks, and then replaces `original` with `source`. Gives undefined when the user declines. */
export async function updateProjection(
  { backend: { projections }, dialogs }: CommandContext,
  name: string,
  original: string,
  source: string,
): Promise<string | undefined> {
  async function consequences(): Promise<Consequences> {
    const wasChanged = (await projections.source(name)) !== original;
    return {
      paragraphs: [
        ...(wasChanged ? ["Someone changed its source while you were editing. That change will be lost.", ""] : []),
        "It keeps its state and position, so the new source sees only the events that come next.",
      ],
      option: "Reset it too: lose the state, fold every event again and rewrite its emitted streams",
    };
  }
  const answer = await confirm(dialogs, `Update ${name}?`, consequences, [name]);
  if (!answer) return undefined;
  await projections.update(name, source, { reset: answer.isTicked });
  return outcomeOf(projections, name, `Updated ${answer.isTicked ? "and reset " : ""}${name}.`);
}

export async function editProjection(context: CommandContext, name: string): Promise<string> {
  const original = await context.backend.projections.source(name);
  const save = (source: string): Promise<string | undefined> => updateProjection(context, name, original, source);
  return editInDraft(context, { name, original, keyToReopen: "e", save });
}
