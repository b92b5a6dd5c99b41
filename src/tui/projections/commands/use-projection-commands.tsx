import { isSystemProjection, type ProjectionStatus } from "../../../model/projections/projection-status.ts";
import { useNavigate } from "../../contexts/navigation.ts";
import { useOpenDebugger } from "../../debugger/open-debugger.tsx";
import { useCommandContext } from "../../hooks/use-command-context.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import type { Command } from "../../keys/commands.ts";
import { PROJECTION_KEYS } from "../keys.ts";
import { projectionRoute } from "../routes.ts";
import { TuningDialog } from "../tuning/tuning-dialog.tsx";
import { createProjection, editProjection } from "./edit-source.ts";
import { lifecycleCommands } from "./lifecycle.ts";
import { skipCommand } from "./skip.ts";

/** Registers the commands that act on projections, for any pane in which projections can be selected. */
export function useProjectionCommands(targets: readonly ProjectionStatus[]): void {
  const context = useCommandContext();
  const navigate = useNavigate();
  const openDebugger = useOpenDebugger();

  function forSingleTarget(verb: string, command: (target: ProjectionStatus) => Command): Command | undefined {
    if (targets.length > 1) return { disabled: `${verb} one at a time. Esc clears the marks.` };
    return targets[0] && command(targets[0]);
  }
  const withSource =
    (run: (name: string) => unknown) =>
    ({ name }: ProjectionStatus): Command =>
      isSystemProjection(name) ? { disabled: `${name} is built in, and has no source.` } : () => run(name);

  useCommands(PROJECTION_KEYS, {
    ...lifecycleCommands(context, targets),
    new: () => createProjection(context, (name) => navigate.select(projectionRoute(name))),
    edit: forSingleTarget(
      "Edit",
      withSource((name) => editProjection(context, name)),
    ),
    debug: forSingleTarget(
      "Debug",
      withSource((name) => openDebugger({ name })),
    ),
    skip: forSingleTarget("Skip for", (target) => skipCommand(context, target)),
    tune: forSingleTarget(
      "Tune",
      ({ name }) =>
        () =>
          context.dialogs.open((close) => <TuningDialog name={name} onClose={close} />),
    ),
  });
}
