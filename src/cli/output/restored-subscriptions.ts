import { describeSubscription } from "../../model/subscriptions/subscription-id.ts";
import { countOf } from "../../model/text/quantities.ts";
import type { RestoreReport } from "../../ops/copy/subscriptions/restore.ts";
import { printNote, printWarning } from "./print.ts";

/** Prints each way in which the target's groups differ from those that `copy` or `import` brought. */
export function printSubscriptionDifferences({ restored, existing, filteredOnServer, omitted }: RestoreReport): void {
  for (const id of existing)
    printNote(`The target already has the group ${describeSubscription(id)}, which is unchanged.`);
  for (const { reason, ...id } of omitted) printWarning(`Left out the group ${describeSubscription(id)}: ${reason}`);
  for (const id of filteredOnServer) {
    const risk = "If a server restarts, it can skip the events that are waiting in a group with a filter.";
    printNote(`Connect a consumer to ${describeSubscription(id)} soon. ${risk}`);
  }
  for (const { mayRepeat, parkedLeftOut, parkedAgain, ...id } of restored) {
    const group = `group ${describeSubscription(id)}`;
    if (mayRepeat) {
      printWarning(
        `The ${group} may deliver answered events again, because its exact place could not be carried over.`,
      );
    }
    if (parkedLeftOut > 0) {
      const reason = "The target lacks events that were deleted, and those that a projection has yet to emit again.";
      printWarning(`Left out ${countOf(parkedLeftOut, "parked message")} of the ${group}. ${reason}`);
    }
    if (parkedAgain > 0) {
      const messages = countOf(parkedAgain, "message");
      printWarning(
        `Parked ${messages} that the ${group} had queued for replay. Replay again once a consumer is connected.`,
      );
    }
  }
}
