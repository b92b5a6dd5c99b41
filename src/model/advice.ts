import type { SubscriptionId } from "./subscriptions/subscription-id.ts";
import { shellWord } from "./text/shell-word.ts";

/** Something that estui can do for the user. The command line words it as a command, and the console as a key. */
export type Action =
  | { kind: "list-streams" | "list-projections" | "list-subscriptions" | "restart-subsystem" }
  | { kind: "read-stream"; stream: string }
  | { kind: ProjectionActionKind; projection: string }
  | { kind: "consume" | "explain-subscription" | "summarise-parked" | "replay-parked"; subscription: SubscriptionId }
  /** `setting` is the suggested `KEY=VALUE`. */
  | { kind: "configure-subscription"; subscription: SubscriptionId; setting: string };

export type ProjectionActionKind =
  | "start"
  | "skip"
  | "explain"
  | "debug"
  | "debug-fault"
  | "configure"
  | "allow-emits"
  | "update"
  | "update-and-reset"
  | "look-up-partition";

/**
 * One step of advice: whole sentences that need no action, or an action with an optional `purpose`. A purpose has no
 * full stop, because the action's wording follows it, as in "Fix the source: press e."
 */
export type AdviceStep = string | { purpose?: string; action: Action };

export type Advice = readonly AdviceStep[];

/** Joins the steps into sentences. `formatAction` returns a clause that starts in lower case, such as "press e". */
export function formatAdvice(advice: Advice, formatAction: (action: Action) => string): string {
  const sentences = advice.map((step) => {
    if (typeof step === "string") return step;
    const clause = formatAction(step.action);
    return step.purpose ? `${step.purpose}: ${clause}.` : `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;
  });
  return sentences.join(" ");
}

/** Builds a command line about one projection, stream or group, which can be pasted into a shell. */
function commandLine(
  command: string,
  subject: string | SubscriptionId,
  operands: string[] = [],
  flags: string[] = [],
): string {
  const names = typeof subject === "string" ? [subject] : [subject.stream, subject.group];
  const quoted = [...names.map(shellWord), ...operands];
  // A name that starts with a dash is taken for a flag unless it follows `--`, after which no flag can come.
  const words = names.some((name) => name.startsWith("-")) ? [...flags, "--", ...quoted] : [...quoted, ...flags];
  return `estui ${command} ${words.join(" ")}`;
}

export function formatAsCommand(action: Action): string {
  switch (action.kind) {
    case "list-streams":
      return "run estui streams to list the streams";
    case "list-projections":
      return "run estui projection list to list them";
    case "list-subscriptions":
      return "run estui subscription list to list them";
    case "restart-subsystem":
      return "run estui projection restart-subsystem";
    case "read-stream":
      return `run ${commandLine("read", action.stream)}`;
    case "start":
    case "skip":
    case "explain":
      return `run ${commandLine(`projection ${action.kind}`, action.projection)}`;
    case "debug":
      return `run ${commandLine("step", action.projection)}`;
    case "debug-fault":
      return `see it happen with ${commandLine("step", action.projection)}`;
    case "configure":
      return `run ${commandLine("projection config", action.projection)}`;
    case "allow-emits":
      return `run ${commandLine("projection config", action.projection, ["emitEnabled=true"], ["--restart"])}`;
    case "update":
      return `run ${commandLine("projection update", action.projection, ["FILE"])}`;
    case "update-and-reset":
      return `run ${commandLine("projection update", action.projection, ["FILE"], ["--reset"])}`;
    case "look-up-partition":
      return "ask for one by its key";
    case "consume":
      return `run ${commandLine("subscription consume", action.subscription)}`;
    case "explain-subscription":
      return `run ${commandLine("subscription explain", action.subscription)}`;
    case "summarise-parked":
      return `run ${commandLine("subscription parked", action.subscription, [], ["--summary"])}`;
    case "replay-parked":
      return `run ${commandLine("subscription replay", action.subscription)}`;
    case "configure-subscription":
      return `run ${commandLine("subscription config", action.subscription, [action.setting])}`;
  }
}

/**
 * Advice with its actions worded as commands. This wording is in the model, and not in the command line's layer,
 * because an error's message has it too: library users and clients of `estui serve` see only the message.
 */
export function adviceAsCommands(advice: Advice): string {
  return formatAdvice(advice, formatAsCommand);
}
