import { DEBUGGER_KEYS } from "../debugger/keys.ts";
import { RESOURCES } from "../resources.ts";
import { type KeyGroup, keyGroup } from "./binding.ts";
import { DIALOG_KEYS, DOCUMENT_KEYS, GLOBAL_KEYS, MOTION_KEYS, PANE_KEYS, TEXT_FIELD_KEYS } from "./common-keys.ts";

/** The number key of each subject, under the name `focus-SUBJECT`. */
export const SUBJECT_KEYS = keyGroup(
  "Lists",
  Object.fromEntries(
    RESOURCES.map(({ name, title, key }) => [
      `focus-${name}`,
      { keys: [key] as const, does: `Focus the ${title.toLowerCase()}` },
    ]),
  ),
);

/** The groups whose keys mean the same in every pane. */
export const COMMON_KEY_GROUPS: readonly KeyGroup[] = [GLOBAL_KEYS, MOTION_KEYS, SUBJECT_KEYS, PANE_KEYS];

/** Every key of the console. Where two commands on the screen share a key, the later one here has it. */
export const KEY_GROUPS: readonly KeyGroup[] = [
  ...COMMON_KEY_GROUPS,
  ...RESOURCES.flatMap(({ keys }) => keys),
  DOCUMENT_KEYS,
  DEBUGGER_KEYS,
  DIALOG_KEYS,
  TEXT_FIELD_KEYS,
];
