import type { Command } from "commander";
import { parseConnection } from "../../model/connection/connection.ts";
import { EstuiError } from "../../model/errors.ts";
import { contextNamed } from "./contexts.ts";
import { readContextsFile } from "./contexts-file.ts";
import { DEFAULT_STORE, placeOf, storeAt, type Target } from "./target.ts";

const WAYS = {
  db: storeAt,
  url: (text: string): Target => ({ connection: parseConnection(text) }),
  context: (name: string): Target => contextNamed(name),
};

type Way = keyof typeof WAYS;

export function waysGiven(command: Command, source: "cli" | "env"): Way[] {
  return (Object.keys(WAYS) as Way[]).filter((way) => command.getOptionValueSourceWithGlobals(way) === source);
}

/** Two are refused, because a guess could send a write to the wrong place. */
export function givenTarget(command: Command, source: "cli" | "env"): Target | undefined {
  const ways = waysGiven(command, source);
  if (ways.length > 1) {
    const names = ways.map((way) => (source === "cli" ? `--${way}` : `ESTUI_${way.toUpperCase()}`));
    throw new EstuiError("invalid", `${names.join(" and ")} each name a target. Give only one.`);
  }
  const [way] = ways;
  return way && WAYS[way](command.optsWithGlobals<Record<Way, string>>()[way]);
}

function currentTarget(): Target {
  const file = readContextsFile();
  return file.current === undefined ? DEFAULT_STORE : contextNamed(file.current, file);
}

export function chosenTarget(command: Command): Target {
  return givenTarget(command, "cli") ?? givenTarget(command, "env") ?? currentTarget();
}

/** A bare word is always a context, so that a misspelt one does not become a new store file. */
export function targetNamed(text: string): Target {
  const place = placeOf(text);
  if (place.connection || /[/\\]/.test(text)) return place;
  const file = readContextsFile();
  return text.includes(".") && !Object.hasOwn(file.contexts, text) ? place : contextNamed(text, file);
}
