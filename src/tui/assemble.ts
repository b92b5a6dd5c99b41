import type { Backend } from "../model/backend.ts";
import type { Dialect } from "../model/dialect.ts";
import { LifecycleActions } from "./actions/lifecycle-actions.ts";
import { SkipActions } from "./actions/skip-actions.ts";
import { SourceActions } from "./actions/source-actions.ts";
import { StreamActions } from "./actions/stream-actions.ts";
import { TuningActions } from "./actions/tuning-actions.ts";
import { viewCommands } from "./actions/view-commands.ts";
import type { DebugOptions } from "./debugger/debug-options.ts";
import { Debugging } from "./debugger/debugging.ts";
import { ContextPicker } from "./dialogs/context-picker.ts";
import { Dialogs } from "./dialogs/dialogs.ts";
import { helpDialog } from "./dialogs/help.ts";
import { historyDialog } from "./dialogs/message-history.ts";
import { Palette, type Search } from "./dialogs/palette.ts";
import { commandChoices, projectionChoices, streamChoices } from "./dialogs/palette-choices.ts";
import { Display } from "./display.ts";
import { Keyboard } from "./keyboard.ts";
import { type Commands, type Offer, offersOf } from "./keys/commands.ts";
import { isTooSmall, type Size } from "./layout.ts";
import { RunningFeeds } from "./models/feed.ts";
import { Messages } from "./models/messages.ts";
import { Overview } from "./models/overview.ts";
import { ProjectionRoster } from "./models/projection-roster.ts";
import { pollReadModels } from "./models/read-models.ts";
import { drawScreen } from "./screen.ts";
import type { Contexts, Target } from "./target.ts";
import { Editor } from "./terminal/editor.ts";
import type { Terminal } from "./terminal/terminal.ts";
import { paint } from "./text/line.ts";
import { drawHeader } from "./views/header.ts";
import { ProjectionList } from "./views/projection-list.ts";
import { StreamList } from "./views/stream-list.ts";
import type { Place, Subject } from "./views/view.ts";
import { viewMaker } from "./views/view-of.ts";
import { Workspace } from "./workspace.ts";

export interface AssembleOptions extends DebugOptions {
  env: NodeJS.ProcessEnv;
  hasColour: boolean;
  dialect?: Dialect;
  serving?: string;
  target?: Target;
  contexts?: Contexts;
  notice?: string;
  quit(): void;
  switchTo(context: string): void;
}

export interface Assembled {
  display: Display;
  keyboard: Keyboard;
  feeds: RunningFeeds;
  debugging: Debugging;
}

/** Makes the console's parts and hands each the few others that it needs. */
export function assemble(
  backend: Backend,
  terminal: Terminal,
  { env, hasColour, dialect, serving, target, contexts, notice, debug, saveCase, quit, switchTo }: AssembleOptions,
): Assembled {
  const display = new Display(terminal, draw);
  const changed = (): void => display.changed();
  const feeds = new RunningFeeds(answered, (): number => overview.slowdown);
  const dialogs = new Dialogs(changed, target);
  const messages = new Messages(changed);
  const keyboard = new Keyboard(offers, dialogs, messages, (offer) => {
    if (offer?.writes) feeds.refresh();
    runWhatIsShown();
    feeds.stir();
    display.respond();
  });

  const overview = new Overview(backend, serving, target);
  const roster = new ProjectionRoster(backend.projections);
  const readModels = pollReadModels(backend.streams);
  const projections = new ProjectionList(roster, (): boolean => workspace.zoomed === "projections");
  const streams = new StreamList(backend.streams, overview);
  const workspace = new Workspace({ streams, projections }, viewMaker(backend, overview, roster, dialogs, go, dialect));

  const editor = new Editor(env, (use) => terminal.lend(use));
  const streamActions = new StreamActions(backend.streams, dialogs, editor, go);
  const lifecycle = new LifecycleActions(backend, dialogs, messages);
  const tuning = new TuningActions(backend.projections, dialogs, messages);
  const skipping = new SkipActions(backend, dialogs);
  const sources = new SourceActions(backend.projections, dialogs, editor, go, dialect);
  const picker = new ContextPicker(dialogs, contexts, target?.name, switchTo);
  const debugging = new Debugging({ backend, dialogs, messages, editor, sources, dialect, saveCase, changed, quit });
  let isHidden = false;
  let wasCutOff = false;
  let notedFailures: string[] = [];
  if (notice) messages.add("note", notice);
  if (debug) debugging.openAlone(debug);

  function answered(): void {
    // The first frame does not wait for another to start the feeds that were waiting for this answer.
    if (display.isOpening) runWhatIsShown();
    changed();
  }

  function go(place: Place): void {
    if (place.kind === "projection") {
      projections.select(place.name);
      workspace.focusOn("projections");
    } else workspace.open(place);
  }

  function actionsOn(subject: Subject | undefined): Commands {
    if (!subject) return {};
    if ("stream" in subject) return streamActions.commands(subject.stream);
    if ("metadataOf" in subject) return streamActions.metadataCommands(subject.metadataOf);
    return Object.assign(
      {},
      ...[lifecycle, tuning, skipping, sources, debugging].map((actions) => actions.commands(subject.projections)),
    );
  }

  function openPalette(): Promise<void> {
    const commands = commandChoices(offers(), (offer) => keyboard.run(offer));
    if (debugging.current) return dialogs.open((close) => new Palette("Commands", commands, close));
    const known = [...commands, ...projectionChoices(roster.all, go)];
    const search: Search = async (text, options) => {
      const named = await picker.search(text);
      return named.length > 0 ? named : streamChoices(backend.streams, overview.unavailable, text, go, options);
    };
    return dialogs.open((close) => new Palette("Commands, projections and streams", known, close, search));
  }

  function offers(): Offer[] {
    const always: Commands = { interrupt: quit, suspend: () => terminal.suspend() };
    // Nothing is done blind.
    if (isHidden) return offersOf({ ...always, quit });
    if (dialogs.current) return offersOf({ ...always, ...dialogs.current.commands() });
    const commands: Commands = {
      ...always,
      quit,
      palette: openPalette,
      help: () => dialogs.open((close) => helpDialog(offers(), overview.unavailable, close)),
      messages: () => dialogs.open((close) => historyDialog(messages, close)),
      ...viewCommands(debugging.current ?? workspace.focused, dialogs, terminal),
      ...(debugging.current?.commands() ?? {
        context: picker.command(),
        flow: () => go({ kind: "flow" }),
        ...actionsOn(workspace.focused.subject?.()),
        ...workspace.commands(),
      }),
    };
    return offersOf(commands, overview.unavailable);
  }

  function runWhatIsShown(): void {
    const shown = [...(debugging.current ? [] : workspace.visible), dialogs.current].flatMap(
      (part) => part?.feeds?.() ?? [],
    );
    if (!debugging.current && !workspace.zoomed) shown.push(readModels);
    feeds.keepOnly(isHidden ? [] : [overview.poll, roster.poll, ...shown]);
  }

  /** Each feed backs off by itself, so the first answer after an outage calls the others back. */
  function noteOutage(): void {
    const { outage } = overview;
    if (wasCutOff === (outage !== undefined)) return;
    wasCutOff = !wasCutOff;
    messages.setStanding(outage && `${outage} Trying again…`);
    if (wasCutOff) return;
    messages.add("done", "The server is answering again.");
    feeds.refresh();
  }

  function noteEngineFailures(): void {
    const failures = overview.info?.failures ?? [];
    for (const failure of failures) if (!notedFailures.includes(failure)) messages.add("error", failure);
    notedFailures = failures;
  }

  function draw(size: Size): string[] {
    isHidden = isTooSmall(size);
    noteOutage();
    noteEngineFailures();
    runWhatIsShown();
    const header = drawHeader(overview, roster.all, size.width);
    const scene = {
      header,
      workspace,
      readModels,
      cover: debugging.current,
      dialog: dialogs.current,
      message: messages.shown,
      isCutOff: wasCutOff,
      offers: offers(),
    };
    const rows = drawScreen(size, scene);
    // Only drawing tells which rows are in sight, and so what there is to ask about them.
    runWhatIsShown();
    return rows.map((line) => paint(line, hasColour));
  }

  return { display, keyboard, feeds, debugging };
}
