import { shellWord } from "../../../model/text/shell-word.ts";

export interface Finding {
  /** Stable, for scripts. */
  code: string;
  severity: "fault" | "warning" | "note";
  message: string;
  remedy: string;
  /** It tells of something that a server does differently from the embedded engine. */
  portability?: true;
}

/** The message, with the code of a portability check after it, by which the manual lists those. */
export function findingText({ message, code, portability }: Finding): string {
  return portability ? `${message} [${code}]` : message;
}

export function warning(code: string, message: string, remedy: string): Finding {
  return { code, severity: "warning", message, remedy };
}

export function note(code: string, message: string, remedy: string): Finding {
  return { code, severity: "note", message, remedy };
}

export const ALLOW_EMITS = "Allow it with estui projection config NAME emitEnabled=true --restart.";

/** A command of a remedy: its words, the placeholder, any further arguments, and any flags. */
const COMMAND = /(?<=estui (?:projection )?[a-z]+ )NAME\b((?: FILE| \w+=\w+)*)((?: --[a-z-]+)*)/g;

/** Puts a projection's name into the commands of a remedy, so that they can be pasted into a shell. */
export function remedyFor(name: string, remedy: string): string {
  const word = shellWord(name);
  // A name that starts with a dash is taken for a flag unless it follows `--`, after which no flag can come.
  return remedy.replace(COMMAND, (_, rest: string, flags: string) =>
    name.startsWith("-") ? `${flags} -- ${word}${rest}`.trimStart() : word + rest + flags,
  );
}
