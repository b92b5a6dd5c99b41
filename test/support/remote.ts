import { onTestFinished } from "vitest";
import { parseConnection } from "../../src/model/connection/connection.ts";
import { openRemote } from "../../src/remote/remote-backend.ts";

export function attach(url) {
  const backend = openRemote(parseConnection(url));
  onTestFinished(() => backend.close());
  return backend;
}
