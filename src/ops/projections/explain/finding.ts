import type { Advice, AdviceStep } from "../../../model/advice.ts";

/** One reason why a projection or a group may not be doing what its author meant, and what to do about it. */
export interface Finding {
  /** Scripts rely on the codes, so they never change. */
  code: string;
  severity: "fault" | "warning" | "note";
  message: string;
  advice: Advice;
  /** Set when the finding is about something that a server does differently from the embedded engine. */
  portability?: true;
}

/** Returns the message. A portability finding also shows its code, because the manual lists those by code. */
export function findingText({ message, code, portability }: Finding): string {
  return portability ? `${message} [${code}]` : message;
}

const SEVERITIES: Finding["severity"][] = ["fault", "warning", "note"];

/** Sorts in place, the most severe first. */
export function sortBySeverity(findings: Finding[]): Finding[] {
  return findings.sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
}

export function warning(code: string, message: string, ...advice: Advice): Finding {
  return { code, severity: "warning", message, advice };
}

export function note(code: string, message: string, ...advice: Advice): Finding {
  return { code, severity: "note", message, advice };
}

export function allowEmitsAdvice(projection: string): AdviceStep {
  return { purpose: "Allow it", action: { kind: "allow-emits", projection } };
}
