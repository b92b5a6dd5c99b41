import { type Action, type Advice, adviceAsCommands, formatAdvice, formatAsCommand } from "../../model/advice.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { isSystemProjection } from "../../model/projections/projection-status.ts";

function wordAsKey(action: Action): string {
  switch (action.kind) {
    case "list-streams":
      return "press 1 to list the streams";
    case "list-projections":
      return "press 2 to list them";
    case "list-subscriptions":
      return "press 3 to list them";
    case "restart-subsystem":
      // The console has no key for it.
      return "run estui projection restart-subsystem";
    case "read-stream":
      return `open the stream ${action.stream}`;
    // Advice names a system projection when the selected projection, or the list of streams, depends on it.
    case "start":
      return isSystemProjection(action.projection) ? `select ${action.projection}, and press s` : "press s to start it";
    case "explain":
      return isSystemProjection(action.projection) ? `select ${action.projection} to see why` : "see its Status tab";
    case "skip":
      return "press S to skip it";
    case "debug":
      return "press d";
    case "debug-fault":
      return "press d to see it happen";
    case "configure":
      return "press c";
    case "allow-emits":
      return "press c, and tick emitEnabled";
    case "update":
      return "press e";
    case "update-and-reset":
      return "press e, and tick the box that resets it";
    case "look-up-partition":
      return "press p to look one up by its key";
    case "consume":
      // The console is not a consumer.
      return formatAsCommand(action);
    case "explain-subscription":
      return "see its Status tab";
    case "summarise-parked":
      return "press p";
    case "replay-parked":
      return "press r";
    case "configure-subscription":
      return `press c, and set ${action.setting}`;
  }
}

/** Advice with its actions worded as the console's keys. */
export function adviceAsKeys(advice: Advice): string {
  return formatAdvice(advice, wordAsKey);
}

/** Takes a message that includes `advice` worded as commands, and words that part as keys. */
export function withAdviceAsKeys(message: string, advice: Advice | undefined): string {
  // A function, because a replacement string would give a meaning to the `$` in a name.
  return advice ? message.replace(adviceAsCommands(advice), () => adviceAsKeys(advice)) : message;
}

/** An error's message as the console shows it. */
export function errorText(error: unknown): string {
  return withAdviceAsKeys(messageOf(error), error instanceof EstuiError ? error.details.advice : undefined);
}
