import { DEBUGGER_KEYS } from "../debugger/keys.ts";
import { RESOURCES } from "../resources.ts";
import { defineKeyGroup, type KeyGroup } from "./binding.ts";
import { DIALOG_KEYS, DOCUMENT_KEYS, GLOBAL_KEYS, MOTION_KEYS, PANE_KEYS, TEXT_FIELD_KEYS } from "./common-keys.ts";

/** The number keys that focus each resource's list. Each binding is named `focus-` and the resource's name. */
export const SUBJECT_KEYS = defineKeyGroup(
  "Lists",
  Object.fromEntries(
    RESOURCES.map(({ name, title, key }) => [
      `focus-${name}`,
      { keys: [key] as const, description: `Focus the ${title.toLowerCase()}` },
    ]),
  ),
);

/** The groups whose keys mean the same in every pane. */
export const COMMON_KEY_GROUPS: readonly KeyGroup[] = [GLOBAL_KEYS, MOTION_KEYS, SUBJECT_KEYS, PANE_KEYS];

/** Every key binding of the console. If two commands on the screen share a key, the one that is later here wins. */
export const KEY_GROUPS: readonly KeyGroup[] = [
  ...COMMON_KEY_GROUPS,
  ...RESOURCES.flatMap(({ keys }) => keys),
  DOCUMENT_KEYS,
  DEBUGGER_KEYS,
  DIALOG_KEYS,
  TEXT_FIELD_KEYS,
];
