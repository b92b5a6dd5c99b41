import { isDeepStrictEqual } from "node:util";
import { useCommands } from "../hooks/use-commands.ts";
import { GLOBAL_KEYS, PANE_KEYS } from "../keys/common-keys.ts";
import { SUBJECT_KEYS } from "../keys/key-table.ts";
import { RESOURCES } from "../resources.ts";
import { useContextPicker } from "./context-picker.tsx";
import { useNavigation } from "./navigation-provider.tsx";

const SUBJECTS = RESOURCES.map(({ name }) => name);

/** Registers the commands that move between the panes of the workspace. */
export function useWorkspaceCommands(): void {
  const [{ subject, focus, isZoomed, selected, needsAttention }, dispatch] = useNavigation();
  const pickContext = useContextPicker();
  const focusList = (name: string): void => dispatch({ type: "focus-list", subject: name });
  const focusMain = (): void => dispatch({ type: "focus-main" });
  const toggleZoom = (): void => dispatch({ type: "toggle-zoom" });

  // The focus cycles through the lists in order, and then the main pane.
  const paneCount = SUBJECTS.length + 1;
  const paneIndex = focus === "main" ? SUBJECTS.length : SUBJECTS.indexOf(subject);
  const cycleFocus = (step: number) => () => {
    const next = SUBJECTS[(paneIndex + step + paneCount) % paneCount];
    return next === undefined ? focusMain() : focusList(next);
  };
  useCommands(PANE_KEYS, { "next-pane": cycleFocus(1), "previous-pane": cycleFocus(-1) });
  useCommands(SUBJECT_KEYS, Object.fromEntries(SUBJECTS.map((name) => [`focus-${name}`, () => focusList(name)])));

  const needingAttention = SUBJECTS.flatMap((name) => needsAttention[name] ?? []);
  const current = needingAttention.findIndex((route) => isDeepStrictEqual(route, selected[subject]));
  const next = needingAttention[(current + 1) % needingAttention.length];
  useCommands(GLOBAL_KEYS, {
    open: focus === "list" && selected[subject] && focusMain,
    back: focus === "main" ? () => dispatch({ type: "back" }) : isZoomed && toggleZoom,
    attention: next ? () => dispatch({ type: "select", route: next }) : { disabled: "Nothing needs attention." },
    zoom: toggleZoom,
    context: pickContext,
  });
}
