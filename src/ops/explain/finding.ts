export interface Finding {
  /** Stable, for scripts. */
  code: string;
  severity: "fault" | "warning" | "note";
  message: string;
  remedy: string;
}

export function warning(code: string, message: string, remedy: string): Finding {
  return { code, severity: "warning", message, remedy };
}

export function note(code: string, message: string, remedy: string): Finding {
  return { code, severity: "note", message, remedy };
}

export const ALLOW_EMITS = "Allow it with estui projection config NAME emitEnabled=true --restart.";

/** Puts a projection's name into the commands of a remedy, quoted so that they can be pasted into a shell. */
export function remedyFor(name: string, remedy: string): string {
  const word = /^\w[\w.-]*$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`;
  return remedy.replace(/(?<=estui (?:projection )?[a-z]+ )NAME\b/g, () => word);
}
