import { onTestFinished } from "vitest";

export function connectWith(Client, url) {
  const client = Client.connectionString(url);
  // Not awaited, because it waits for open subscriptions.
  onTestFinished(() => void client.dispose().catch(() => {}));
  return client;
}

export async function collect(events) {
  const all = [];
  for await (const event of events) all.push(event);
  return all;
}
