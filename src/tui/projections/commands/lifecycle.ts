import { runsOnV2 } from "../../../model/projections/engine-choice.ts";
import {
  isSystemProjection,
  type ProjectionStatus,
  phaseOf,
  STATUS,
} from "../../../model/projections/projection-status.ts";
import type { Projections } from "../../../model/projections/projections.ts";
import { countOf } from "../../../model/text/quantities.ts";
import { requireLoaded } from "../../../ops/projections/load-fault.ts";
import { askConfirmation, type Consequences } from "../../components/confirm.tsx";
import type { CommandContext } from "../../hooks/use-command-context.ts";
import type { Command, CommandMap } from "../../keys/commands.ts";
import { errorText } from "../../text/advice.ts";
import { describeAbort, describeDelete, describeReset, formatNameList } from "./consequences.ts";

type Targets = readonly ProjectionStatus[];

interface LifecycleAction {
  verb: [imperative: string, progressive: string, past: string];
  /** Returns why the action does not apply to a projection, as the rest of a sentence that starts with its name. */
  whyNot?(projection: ProjectionStatus): string | false;
  /** Describes what the action will lose. An action that has this method asks for confirmation first. */
  consequences?(targets: Targets): Consequences | Promise<Consequences>;
  run(name: string, isTicked: boolean): Promise<void>;
}

const isRunning = ({ status }: ProjectionStatus): boolean => phaseOf(status) === "running";
const whyNotRunning = (projection: ProjectionStatus): string | false => !isRunning(projection) && "is not running";

async function stopAndDelete(projections: Projections, name: string, emitted: boolean): Promise<void> {
  const projection = await projections.status(name);
  if (isRunning(projection) || projection.status === STATUS.aborted) await projections.stop(name);
  await projections.delete(name, { emitted, state: !runsOnV2(projection), checkpoints: true });
}

/** Runs an action on the named projections. `skipReasons` has a sentence for each target that it does not apply to. */
async function performAction(
  context: CommandContext,
  action: LifecycleAction,
  names: string[],
  skipReasons: string[],
): Promise<void> {
  const { backend, dialogs, messages } = context;
  const { verb, consequences, run } = action;
  const [imperative, progressive, past] = verb;
  const subject = names.length === 1 ? names[0] : countOf(names.length, "projection");
  const current = (): Promise<Targets> => Promise.all(names.map((name) => backend.projections.status(name)));
  const answer = consequences
    ? await askConfirmation(dialogs, `${imperative} ${subject}?`, async () => consequences(await current()), names)
    : { isTicked: false };
  if (!answer) return;
  messages.showProgress(`${progressive} ${subject}…`);
  const outcomes = await Promise.allSettled(names.map((name) => run(name, answer.isTicked)));
  const succeeded = names.filter((_, index) => outcomes[index]?.status === "fulfilled");
  const failures = outcomes.flatMap((outcome, index) =>
    outcome.status === "rejected"
      ? [`Could not ${imperative.toLowerCase()} ${names[index]}: ${errorText(outcome.reason)}`]
      : [],
  );
  // The message line has room for only a few outcomes, so each one is also added to the history separately.
  if (names.length + skipReasons.length > 1) {
    for (const name of succeeded) messages.addToHistory("done", `${past} ${name}.`);
    for (const text of skipReasons) messages.addToHistory("note", text);
    for (const text of failures) messages.addToHistory("error", text);
  }
  const success = succeeded.length > 0 ? [`${past} ${formatNameList(succeeded)}.`] : [];
  messages.add(failures.length > 0 ? "error" : "done", [...success, ...failures, ...skipReasons].join(" "));
}

/** Returns the start, stop, abort, reset and delete commands, for the selected projection or for all marked ones. */
export function lifecycleCommands(
  context: CommandContext,
  targets: Targets,
): CommandMap<"start" | "stop" | "abort" | "reset" | "delete-projection"> {
  if (targets.length === 0) return {};
  const { backend } = context;
  const { projections } = backend;
  function command(action: LifecycleAction): Command {
    const names = targets.filter((target) => !action.whyNot?.(target)).map(({ name }) => name);
    const skipReasons = targets
      .filter(({ name }) => !names.includes(name))
      .map((target) => `${target.name} ${action.whyNot?.(target)}.`);
    return names.length > 0
      ? () => performAction(context, action, names, skipReasons)
      : { disabled: skipReasons.join(" ") };
  }
  return {
    start: command({
      verb: ["Start", "Starting", "Started"],
      whyNot: (projection) => isRunning(projection) && "is running already",
      run: (name) => projections.start(name).then(() => requireLoaded(projections, name)),
    }),
    stop: command({
      verb: ["Stop", "Stopping", "Stopped"],
      whyNot: (projection) => projection.status !== STATUS.faulted && whyNotRunning(projection),
      run: (name) => projections.stop(name),
    }),
    abort: command({
      verb: ["Abort", "Aborting", "Aborted"],
      whyNot: (projection) =>
        whyNotRunning(projection) ||
        (runsOnV2(projection) && "is on engine V2, which writes a checkpoint even when aborted"),
      consequences: describeAbort,
      run: (name) => projections.abort(name),
    }),
    reset: command({
      verb: ["Reset", "Resetting", "Reset"],
      whyNot: (projection) =>
        runsOnV2(projection) && "is on engine V2, which keeps its checkpoint and state through a reset",
      consequences: (current) => describeReset(backend, current),
      run: (name) => projections.reset(name),
    }),
    "delete-projection": command({
      verb: ["Delete", "Deleting", "Deleted"],
      whyNot: ({ name }) => isSystemProjection(name) && "is a system projection, and cannot be deleted",
      consequences: (current) => describeDelete(backend, current),
      run: (name, emitted) => stopAndDelete(projections, name, emitted),
    }),
  };
}
