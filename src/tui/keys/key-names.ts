import type { Key } from "ink";

const NAMED_KEYS: [keyof Key, string][] = [
  ["upArrow", "Up"],
  ["downArrow", "Down"],
  ["leftArrow", "Left"],
  ["rightArrow", "Right"],
  ["pageUp", "PgUp"],
  ["pageDown", "PgDn"],
  ["home", "Home"],
  ["end", "End"],
  ["return", "Enter"],
  ["escape", "Esc"],
  ["backspace", "Backspace"],
  ["delete", "Delete"],
];

const CONTROL_CHARACTER_NAMES: Record<string, string> = { "\r": "Enter", "\n": "Enter", "\t": "Tab" };

function nameOf(character: string): string {
  const code = character.charCodeAt(0);
  return CONTROL_CHARACTER_NAMES[character] ?? (code < 0x20 ? `Ctrl-${String.fromCharCode(code + 0x40)}` : character);
}

function parseKeysIgnoringAlt(input: string, key: Partial<Key>): string[] {
  if (key.tab) return [key.shift ? "Shift-Tab" : "Tab"];
  const named = NAMED_KEYS.find(([flag]) => key[flag]);
  if (named) return [named[1]];
  return key.ctrl ? [`Ctrl-${input.toUpperCase()}`] : Array.from(input, nameOf);
}

/** Converts one input event from Ink to key names. Ink passes keys that arrived together as a single string. */
export function parseKeys(input: string, key: Partial<Key>): string[] {
  // No binding uses Alt, so what Ink reports as Alt is Esc followed closely by another key.
  return [...(key.meta ? ["Esc"] : []), ...parseKeysIgnoringAlt(input, key)];
}

/** Whether the key is a single character rather than a name such as `Enter`. */
export function isCharacter(key: string): boolean {
  return Array.from(key).length === 1;
}

const LABELS: Record<string, string> = { " ": "Space", Up: "↑", Down: "↓", Left: "←", Right: "→" };

export function labelOf(key: string): string {
  return LABELS[key] ?? key;
}
