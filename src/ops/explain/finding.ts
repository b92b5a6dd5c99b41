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
