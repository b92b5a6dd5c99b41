import { type ReactElement, useCallback, useMemo } from "react";
import type { Choice, ChoiceSearch } from "../components/choices.ts";
import { Picker } from "../components/picker.tsx";
import { useAvailability } from "../contexts/availability.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useNavigate } from "../contexts/navigation.ts";
import { useRunCommand } from "../hooks/use-run-command.ts";
import { type BoundCommand, disableUnavailable, isEnabled } from "../keys/commands.ts";
import { MOTION_KEYS } from "../keys/common-keys.ts";
import { labelOf } from "../keys/key-names.ts";
import { COMMON_KEY_GROUPS } from "../keys/key-table.ts";
import { RESOURCES } from "../resources.ts";
import { useContextChoices } from "./context-picker.tsx";

const UNLISTED_BINDINGS = new Set([...Object.keys(MOTION_KEYS.bindings), "palette", "interrupt"]);
const COMMON_BINDINGS = new Set(COMMON_KEY_GROUPS.flatMap(({ bindings }) => Object.values(bindings)));
const CONTEXT_PREFIX = "context ";

const SUBJECT_NAMES = RESOURCES.map(({ title }) => title.toLowerCase());
const TITLE = `${["Commands", ...SUBJECT_NAMES.slice(0, -1)].join(", ")} and ${SUBJECT_NAMES.at(-1)}`;

/** Converts commands to picker choices, with the pane's own commands before the common ones. */
function commandChoices(commands: readonly BoundCommand[], run: (command: BoundCommand) => void): Choice[] {
  return commands
    .filter(({ binding }) => !UNLISTED_BINDINGS.has(binding.name))
    .sort((a, b) => Number(COMMON_BINDINGS.has(a.binding)) - Number(COMMON_BINDINGS.has(b.binding)))
    .map((bound) => {
      const { description, name, keys, writes } = bound.binding;
      return {
        text: description,
        alias: name,
        remark: labelOf(keys[0]),
        writes,
        isDisabled: !isEnabled(bound),
        // The command runs after the palette has closed, so that the pane's commands are registered again for help.
        choose: () => queueMicrotask(() => run(bound)),
      };
    });
}

interface Props {
  commands: readonly BoundCommand[];
  /** Whether the palette also offers streams, projections and saved contexts to go to. */
  offersNavigation: boolean;
  onClose(): void;
}

/** The command palette, which the `:` key opens. */
export function Palette({ commands, offersNavigation, onClose }: Props): ReactElement {
  const [backend, navigate, run, contextChoices] = [useBackend(), useNavigate(), useRunCommand(), useContextChoices()];
  const { unavailable } = useAvailability();
  const context = useMemo(() => ({ backend, unavailable, navigate }), [backend, unavailable, navigate]);
  const search = useCallback<ChoiceSearch>(
    async (text, options) => {
      const contexts = text.startsWith(CONTEXT_PREFIX) ? await contextChoices(CONTEXT_PREFIX) : [];
      if (contexts.length > 0) return contexts;
      return (
        await Promise.all(RESOURCES.map((resource) => resource.searchPalette?.(context, text, options) ?? []))
      ).flat();
    },
    [context, contextChoices],
  );

  const choices = commandChoices(disableUnavailable(commands, unavailable), run);
  if (!offersNavigation) return <Picker title="Commands" choices={choices} onClose={onClose} />;
  const rows = RESOURCES.flatMap((resource) => resource.paletteChoices?.(context) ?? []);
  return <Picker title={TITLE} choices={[...choices, ...rows]} search={search} onClose={onClose} />;
}
