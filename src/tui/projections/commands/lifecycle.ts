import { messageOf } from "../../../model/errors.ts";
import {
  isSystemProjection,
  type ProjectionStatus,
  phaseOf,
  STATUS,
} from "../../../model/projections/projection-status.ts";
import type { Projections } from "../../../model/projections/projections.ts";
import { countOf } from "../../../model/text/quantities.ts";
import { requireLoaded } from "../../../ops/projections/load-fault.ts";
import { type Consequences, confirm } from "../../components/confirm.tsx";
import type { Command, Commands } from "../../keys/commands.ts";
import type { CommandContext } from "./command-context.ts";
import { abortLosses, deleteLosses, nameSome, resetLosses } from "./losses.ts";

type Targets = readonly ProjectionStatus[];

interface Action {
  verb: [ask: string, doing: string, done: string];
  /** Why the action does not apply to a projection, as the rest of a sentence that starts with its name. */
  whyNot?(projection: ProjectionStatus): string | false;
  /** If there is something to lose, the user is asked first. */
  losses?(targets: Targets): Consequences | Promise<Consequences>;
  run(name: string, isTicked: boolean): Promise<void>;
}

const isRunning = ({ status }: ProjectionStatus): boolean => phaseOf(status) === "running";
const notRunning = (projection: ProjectionStatus): string | false => !isRunning(projection) && "is not running";

async function stopAndDelete(projections: Projections, name: string, emitted: boolean): Promise<void> {
  const projection = await projections.status(name);
  if (isRunning(projection) || projection.status === STATUS.aborted) await projections.stop(name);
  await projections.delete(name, { emitted, state: true, checkpoints: true });
}

/** `passedOver` has a sentence for each target that the action does not apply to. */
async function perform(context: CommandContext, action: Action, names: string[], passedOver: string[]): Promise<void> {
  const { backend, dialogs, messages } = context;
  const { verb, losses, run } = action;
  const [ask, doing, done] = verb;
  const subject = names.length === 1 ? names[0] : countOf(names.length, "projection");
  const current = (): Promise<Targets> => Promise.all(names.map((name) => backend.projections.status(name)));
  const answer = losses
    ? await confirm(dialogs, `${ask} ${subject}?`, async () => losses(await current()), names)
    : { isTicked: false };
  if (!answer) return;
  messages.showProgress(`${doing} ${subject}…`);
  const outcomes = await Promise.allSettled(names.map((name) => run(name, answer.isTicked)));
  const succeeded = names.filter((_, index) => outcomes[index]?.status === "fulfilled");
  const failures = outcomes.flatMap((outcome, index) =>
    outcome.status === "rejected"
      ? [`Could not ${ask.toLowerCase()} ${names[index]}: ${messageOf(outcome.reason)}`]
      : [],
  );
  // The message line has room for only a few, so the history has each outcome by itself.
  if (names.length + passedOver.length > 1) {
    for (const name of succeeded) messages.addToHistory("done", `${done} ${name}.`);
    for (const text of passedOver) messages.addToHistory("note", text);
    for (const text of failures) messages.addToHistory("error", text);
  }
  const success = succeeded.length > 0 ? [`${done} ${nameSome(succeeded)}.`] : [];
  messages.add(failures.length > 0 ? "error" : "done", [...success, ...failures, ...passedOver].join(" "));
}

/** Start, stop, abort, reset and delete, for one projection or for all that are marked. */
export function lifecycleCommands(
  context: CommandContext,
  targets: Targets,
): Commands<"start" | "stop" | "abort" | "reset" | "delete-projection"> {
  if (targets.length === 0) return {};
  const { backend } = context;
  const { projections } = backend;
  function command(action: Action): Command {
    const names = targets.filter((target) => !action.whyNot?.(target)).map(({ name }) => name);
    const passedOver = targets
      .filter(({ name }) => !names.includes(name))
      .map((target) => `${target.name} ${action.whyNot?.(target)}.`);
    return names.length > 0 ? () => perform(context, action, names, passedOver) : { off: passedOver.join(" ") };
  }
  return {
    start: command({
      verb: ["Start", "Starting", "Started"],
      whyNot: (projection) => isRunning(projection) && "is running already",
      run: (name) => projections.start(name).then(() => requireLoaded(projections, name)),
    }),
    stop: command({
      verb: ["Stop", "Stopping", "Stopped"],
      whyNot: (projection) => projection.status !== STATUS.faulted && notRunning(projection),
      run: (name) => projections.stop(name),
    }),
    abort: command({
      verb: ["Abort", "Aborting", "Aborted"],
      whyNot: notRunning,
      losses: abortLosses,
      run: (name) => projections.abort(name),
    }),
    reset: command({
      verb: ["Reset", "Resetting", "Reset"],
      losses: (current) => resetLosses(backend, current),
      run: (name) => projections.reset(name),
    }),
    "delete-projection": command({
      verb: ["Delete", "Deleting", "Deleted"],
      whyNot: ({ name }) => isSystemProjection(name) && "is a system projection, and cannot be deleted",
      losses: (current) => deleteLosses(backend, current),
      run: (name, emitted) => stopAndDelete(projections, name, emitted),
    }),
  };
}
