import { onTestFinished } from "vitest";
import { parseConnection } from "../../src/model/connection/connection.ts";
import { openRemote } from "../../src/remote/remote-backend.ts";

/** Opens a remote backend, and closes it when the test ends. */
export function attach(url, options = undefined) {
  const backend = openRemote(parseConnection(url), options);
  onTestFinished(() => backend.close());
  return backend;
}
