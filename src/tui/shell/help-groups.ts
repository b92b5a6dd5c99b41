import type { Binding, KeyGroup } from "../keys/binding.ts";
import { type BoundCommand, findCommandForKey } from "../keys/commands.ts";
import { TEXT_FIELD_KEYS } from "../keys/common-keys.ts";
import { COMMON_KEY_GROUPS, KEY_GROUPS } from "../keys/key-table.ts";

export interface HelpGroup {
  title: string;
  bindings: Binding[];
}

/**
 * Returns the key groups for the help dialog: those of the focused pane, and then the common ones. Each key is listed
 * once, with its current command, or else with its first binding in these groups.
 */
export function helpGroups(commands: readonly BoundCommand[]): HelpGroup[] {
  const bindingsOf = (group: KeyGroup): Binding[] => Object.values(group.bindings);
  const isInUse = (group: KeyGroup): boolean => commands.some(({ binding }) => bindingsOf(group).includes(binding));
  const own = KEY_GROUPS.filter((group) => isInUse(group) && !COMMON_KEY_GROUPS.includes(group));
  const groups = [...own, ...COMMON_KEY_GROUPS.filter(isInUse), TEXT_FIELD_KEYS];

  const candidates = [...COMMON_KEY_GROUPS.filter(isInUse), ...own, TEXT_FIELD_KEYS].flatMap(bindingsOf);
  const ownerOf = (key: string): Binding | undefined =>
    findCommandForKey(commands, key)?.binding ?? candidates.find(({ keys }) => keys.includes(key));
  return groups.map((group) => ({
    title: group.title,
    bindings: bindingsOf(group).flatMap((binding): Binding[] => {
      const [first, ...others] = binding.keys.filter((key) => ownerOf(key) === binding);
      return first === undefined ? [] : [{ ...binding, keys: [first, ...others] }];
    }),
  }));
}
