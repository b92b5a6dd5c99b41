import type { Backend } from "../model/backend.ts";
import { type Address, authorityOf } from "../model/connection/addresses.ts";
import { DEFAULT_PORT } from "../model/connection/connection.ts";
import { EstuiError } from "../model/errors.ts";
import type { RunningServer, ServerOptions } from "../server/start-server.ts";
import type { Flags } from "./flags/flags.ts";
import { onExit } from "./lifetime.ts";

export const DEFAULT_ADDRESS: Address = { host: "127.0.0.1", port: DEFAULT_PORT };

export function toConnectionString(address: Address, hasTls: boolean): string {
  return `esdb://${authorityOf(address)}${hasTls ? "" : "?tls=false"}`;
}

/**
 * Serves the backend that `open` returns until the command ends. `open` is called with flags that include the served
 * address. On exit the server is closed before the backend.
 */
export async function serveUntilExit(
  flags: Flags,
  options: ServerOptions,
  open: (flags: Flags) => Promise<Backend>,
): Promise<RunningServer> {
  if (flags.target().connection) {
    throw new EstuiError(
      "invalid",
      "Only a store file can be served, and the target is a server. Name a file with --db.",
    );
  }
  const { startServer } = await import("../server/start-server.ts");
  const server = await startServer(options, (address) =>
    open({ ...flags, engine: { ...flags.engine, address: authorityOf(address) } }),
  );
  onExit(() => server.close());
  return server;
}
