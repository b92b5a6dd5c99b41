// Errors about groups that both backends raise. They are built here so that the wording is the same everywhere.

import { EstuiError, errorWithAdvice, invalid } from "../errors.ts";
import { describeSubscription, type SubscriptionId, subscriptionIdOf } from "./subscription-id.ts";

export function subscriptionNotFoundError(id: SubscriptionId): EstuiError {
  const problem = `There is no group ${describeSubscription(id)}.`;
  return errorWithAdvice("not-found", problem, [{ action: { kind: "list-subscriptions" } }], subscriptionIdOf(id));
}

export function subscriptionExistsError(id: SubscriptionId): EstuiError {
  const message = `There is a group ${describeSubscription(id)} already. Change its settings, or choose another name.`;
  return new EstuiError("name-taken", message, subscriptionIdOf(id));
}

export function tooManyConsumersError(id: SubscriptionId): EstuiError {
  const message = `The group ${describeSubscription(id)} has as many consumers as its maxSubscriberCount allows.`;
  return new EstuiError("too-many-consumers", message, subscriptionIdOf(id));
}

/** `cause` is a whole sentence. */
export function consumerDroppedError(id: SubscriptionId, cause?: string): EstuiError {
  const ending = cause === undefined ? ", because it was updated, deleted or restarted." : `. ${cause}`;
  const message = `The group ${describeSubscription(id)} dropped this consumer${ending}`;
  return new EstuiError("consumer-dropped", message, subscriptionIdOf(id));
}

export function checkSubscriptionId({ stream, group }: SubscriptionId): void {
  if (stream === "") throw invalid("A group needs a stream.");
  if (group === "") throw invalid("A group needs a name.");
}
