import { type ReactElement, useCallback, useMemo } from "react";
import type { Choice, ChoiceSearch } from "../components/choices.ts";
import { Picker } from "../components/picker.tsx";
import { useAvailability } from "../contexts/availability.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useNavigate } from "../contexts/navigation.ts";
import { useRunCommand } from "../hooks/use-run-command.ts";
import { type BoundCommand, isOn, withinCapabilities } from "../keys/commands.ts";
import { MOTION_KEYS } from "../keys/common-keys.ts";
import { labelOf } from "../keys/key-names.ts";
import { COMMON_KEY_GROUPS } from "../keys/key-table.ts";
import { RESOURCES } from "../resources.ts";
import { useContextChoices } from "./context-picker.tsx";

const UNLISTED = new Set([...Object.keys(MOTION_KEYS.bindings), "palette", "interrupt"]);
const COMMON = new Set(COMMON_KEY_GROUPS.flatMap(({ bindings }) => Object.values(bindings)));
const CONTEXT_PREFIX = "context ";

const SUBJECT_NAMES = RESOURCES.map(({ title }) => title.toLowerCase());
const TITLE = `${["Commands", ...SUBJECT_NAMES.slice(0, -1)].join(", ")} and ${SUBJECT_NAMES.at(-1)}`;

/** The pane's own commands come first. */
function commandChoices(commands: readonly BoundCommand[], run: (command: BoundCommand) => void): Choice[] {
  return commands
    .filter(({ binding }) => !UNLISTED.has(binding.name))
    .sort((a, b) => Number(COMMON.has(a.binding)) - Number(COMMON.has(b.binding)))
    .map((bound) => {
      const { does, name, keys, writes } = bound.binding;
      return {
        text: does,
        alias: name,
        remark: labelOf(keys[0]),
        writes,
        isOff: !isOn(bound),
        // It runs once the palette has closed, so that help finds the commands of the pane again.
        choose: () => queueMicrotask(() => run(bound)),
      };
    });
}

interface Props {
  commands: readonly BoundCommand[];
  /** Whether it also offers the rows of the subjects, and the saved contexts. */
  goesToRows: boolean;
  onClose(): void;
}

export function Palette({ commands, goesToRows, onClose }: Props): ReactElement {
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

  const choices = commandChoices(withinCapabilities(commands, unavailable), run);
  if (!goesToRows) return <Picker title="Commands" choices={choices} onClose={onClose} />;
  const rows = RESOURCES.flatMap((resource) => resource.paletteChoices?.(context) ?? []);
  return <Picker title={TITLE} choices={[...choices, ...rows]} search={search} onClose={onClose} />;
}
