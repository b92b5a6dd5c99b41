import type { Key } from "ink";

const NAMED: [keyof Key, string][] = [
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

const CONTROLS: Record<string, string> = { "\r": "Enter", "\n": "Enter", "\t": "Tab" };

function nameOf(character: string): string {
  const code = character.charCodeAt(0);
  return CONTROLS[character] ?? (code < 0x20 ? `Ctrl-${String.fromCharCode(code + 0x40)}` : character);
}

function unmodifiedKeysOf(input: string, key: Partial<Key>): string[] {
  if (key.tab) return [key.shift ? "Shift-Tab" : "Tab"];
  const named = NAMED.find(([flag]) => key[flag]);
  if (named) return [named[1]];
  return key.ctrl ? [`Ctrl-${input.toUpperCase()}`] : Array.from(input, nameOf);
}

/** The keys in one call from Ink, which hands over keys that arrived together as one string. */
export function keysOf(input: string, key: Partial<Key>): string[] {
  // No key uses Alt, so what looks like it is Esc with the next key close behind.
  return [...(key.meta ? ["Esc"] : []), ...unmodifiedKeysOf(input, key)];
}

/** Whether the key stands for itself, as against a name such as `Enter`. */
export function isCharacter(key: string): boolean {
  return Array.from(key).length === 1;
}

const LABELS: Record<string, string> = { " ": "Space", Up: "↑", Down: "↓", Left: "←", Right: "→" };

export function labelOf(key: string): string {
  return LABELS[key] ?? key;
}
