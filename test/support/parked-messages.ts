import { findParkedNumbers, parkedPages } from "../../src/ops/subscriptions/parked-messages.ts";

/** Reads all the messages that a group has parked, oldest first. */
export async function parkedMessages({ streams }, id) {
  const messages = [];
  for await (const page of parkedPages(streams, id, await findParkedNumbers(streams, id))) messages.push(...page);
  return messages;
}
