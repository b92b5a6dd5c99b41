import type { Backend } from "../../model/backend.ts";
import { messageOf } from "../../model/errors.ts";
import { isSystemProjection, type ProjectionStatus, phaseOf, STATUS } from "../../model/projection-status.ts";
import { countOf } from "../../model/quantities.ts";
import { requireLoaded } from "../../ops/load-fault.ts";
import { type Consequences, confirm } from "../dialogs/confirm.ts";
import type { Dialogs } from "../dialogs/dialogs.ts";
import type { Command, Commands } from "../keys/commands.ts";
import type { Messages } from "../models/messages.ts";
import { abortLosses, deleteLosses, nameSome, resetLosses } from "./losses.ts";

type Targets = readonly ProjectionStatus[];

interface Action {
  verb: [ask: string, doing: string, done: string];
  /** What is true of a projection that the action does not apply to. */
  excuse?(projection: ProjectionStatus): string | false;
  losses?(targets: Targets): Consequences | Promise<Consequences>;
  run(name: string, isTicked: boolean): Promise<void>;
}

const isRunning = ({ status }: ProjectionStatus) => phaseOf(status) === "running";

/** Start, stop, abort, reset and delete, for one projection or for all that are marked. */
export class LifecycleActions {
  constructor(
    private readonly backend: Backend,
    private readonly dialogs: Dialogs,
    private readonly messages: Messages,
  ) {}

  commands(targets: Targets): Commands {
    if (targets.length === 0) return {};
    const { backend } = this;
    const { projections } = backend;
    const idle = (projection: ProjectionStatus) => !isRunning(projection) && "is not running";
    return {
      start: this.command(targets, {
        verb: ["Start", "Starting", "Started"],
        excuse: (projection) => isRunning(projection) && "is running already",
        run: (name) => projections.start(name).then(() => requireLoaded(projections, name)),
      }),
      stop: this.command(targets, {
        verb: ["Stop", "Stopping", "Stopped"],
        excuse: (projection) => projection.status !== STATUS.faulted && idle(projection),
        run: (name) => projections.stop(name),
      }),
      abort: this.command(targets, {
        verb: ["Abort", "Aborting", "Aborted"],
        excuse: idle,
        losses: abortLosses,
        run: (name) => projections.abort(name),
      }),
      reset: this.command(targets, {
        verb: ["Reset", "Resetting", "Reset"],
        losses: (current) => resetLosses(backend, current),
        run: (name) => projections.reset(name),
      }),
      "delete-projection": this.command(targets, {
        verb: ["Delete", "Deleting", "Deleted"],
        excuse: ({ name }) => isSystemProjection(name) && "is a system projection, and cannot be deleted",
        losses: (current) => deleteLosses(backend, current),
        run: (name, emitted) => this.delete(name, emitted),
      }),
    };
  }

  private command(targets: Targets, action: Action): Command {
    const names = targets.filter((target) => !action.excuse?.(target)).map(({ name }) => name);
    const excuses = targets
      .filter(({ name }) => !names.includes(name))
      .map((target) => `${target.name} ${action.excuse?.(target)}.`);
    return names.length > 0 ? () => this.perform(names, excuses, action) : { off: excuses.join(" ") };
  }

  private async perform(
    names: string[],
    excuses: string[],
    { verb: [ask, doing, done], losses, run }: Action,
  ): Promise<void> {
    const subject = names.length === 1 ? names[0] : countOf(names.length, "projection");
    const current = () => Promise.all(names.map((name) => this.backend.projections.status(name)));
    const answer = losses
      ? await confirm(this.dialogs, `${ask} ${subject}?`, async () => losses(await current()), names)
      : { isTicked: false };
    if (!answer) return;
    this.messages.working(`${doing} ${subject}…`);
    const outcomes = await Promise.allSettled(names.map((name) => run(name, answer.isTicked)));
    const succeeded = names.filter((_, index) => outcomes[index]?.status === "fulfilled");
    const failures = outcomes.flatMap((outcome, index) =>
      outcome.status === "rejected"
        ? [`Could not ${ask.toLowerCase()} ${names[index]}: ${messageOf(outcome.reason)}`]
        : [],
    );
    const success = succeeded.length > 0 ? [`${done} ${nameSome(succeeded, 8)}.`] : [];
    // The message line has room for a few only, so the history has each one's outcome by itself.
    if (names.length + excuses.length > 1) {
      for (const name of succeeded) this.messages.keep("done", `${done} ${name}.`);
      for (const text of excuses) this.messages.keep("note", text);
      for (const text of failures) this.messages.keep("error", text);
    }
    this.messages.add(failures.length > 0 ? "error" : "done", [...success, ...failures, ...excuses].join(" "));
  }

  private async delete(name: string, emitted: boolean): Promise<void> {
    const projection = await this.backend.projections.status(name);
    if (isRunning(projection) || projection.status === STATUS.aborted) await this.backend.projections.stop(name);
    await this.backend.projections.delete(name, { emitted, state: true, checkpoints: true });
  }
}
