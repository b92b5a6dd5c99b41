import { credentials } from "@grpc/grpc-js";
import { onTestFinished } from "vitest";

/** Connects an official client of the given class, and disposes of it when the test ends. */
export function connectWith(Client, url, onFinished = onTestFinished) {
  const client = Client.connectionString(url);
  // Not awaited, because `dispose` waits for open subscriptions.
  onFinished(() => void client.dispose().catch(() => {}));
  return client;
}

/** Connects a generated gRPC stub, with which a test can send what an official client would not. */
export function createStub(Client, port) {
  const client = new Client(`127.0.0.1:${port}`, credentials.createInsecure());
  onTestFinished(() => client.close());
  return client;
}

export async function collect(events) {
  const all = [];
  for await (const event of events) all.push(event);
  return all;
}
