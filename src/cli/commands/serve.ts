import { buffer } from "node:stream/consumers";
import type { Command } from "commander";
import { isLoopback } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import type { ServerOptions } from "../../server/start-server.ts";
import { toInputFile } from "../files/input-files.ts";
import { flagsOf } from "../flags/flags.ts";
import { parseNonEmpty, parsePort } from "../flags/value-parsers.ts";
import { formatExamples } from "../help.ts";
import { treatSignalsAsSuccess } from "../lifetime.ts";
import { openBackend } from "../open-backend.ts";
import { printOutcome, printWarning } from "../output/print.ts";
import { DEFAULT_ADDRESS, serveUntilExit, toConnectionString } from "../serving.ts";

interface ServeFlags {
  host: string;
  port: number;
  cert?: string;
  key?: string;
  insecure?: true;
}

const PASSWORD_VARIABLES = "ESTUI_ADMIN_PASSWORD, ESTUI_OPS_PASSWORD or both";

async function loadSecurityOptions({ host, cert, key, insecure }: ServeFlags): Promise<ServerOptions["security"]> {
  const passwords = { admin: process.env.ESTUI_ADMIN_PASSWORD, ops: process.env.ESTUI_OPS_PASSWORD };
  const hasPassword = (passwords.admin ?? passwords.ops) !== undefined;
  if (cert === undefined && key === undefined) {
    if (!isLoopback(host) && !insecure) {
      const remedy = `Give --cert and --key with ${PASSWORD_VARIABLES}, or --insecure`;
      throw new EstuiError("invalid", `Anyone who can reach ${host} could read and change everything. ${remedy}.`);
    }
    if (hasPassword) printWarning("Passwords are not asked for without TLS. Give --cert and --key to use them.");
    return undefined;
  }
  if (cert === undefined || key === undefined) throw new EstuiError("invalid", "Give both --cert and --key.");
  if (insecure) throw new EstuiError("invalid", "Give either --insecure or a certificate, not both.");
  if (!hasPassword) throw new EstuiError("invalid", `With TLS every user needs a password. Set ${PASSWORD_VARIABLES}.`);
  return { cert: await buffer(toInputFile(cert).open()), key: await buffer(toInputFile(key).open()), passwords };
}

export function addServeCommand(program: Command): void {
  program
    .command("serve")
    .summary("let applications and official clients use the store")
    .description(
      "Serve the store over gRPC and HTTP on one port, as a node does, and run its projections. With TLS the users " +
        "are admin and ops, whose passwords come from ESTUI_ADMIN_PASSWORD and ESTUI_OPS_PASSWORD.",
    )
    .option("--port <n>", "the port to listen on; 0 picks a free one", parsePort, DEFAULT_ADDRESS.port)
    .option(
      "--host <address>",
      "the address to listen on; any but loopback needs TLS or --insecure",
      parseNonEmpty,
      DEFAULT_ADDRESS.host,
    )
    .option("--cert <file>", "the certificate for TLS, with its chain, in PEM")
    .option("--key <file>", "the certificate's private key, in PEM")
    .option("--insecure", "serve other machines with no TLS and no passwords")
    .addHelpText("after", formatExamples("serve --db shop.db", "serve --host 0.0.0.0 --cert node.crt --key node.key"))
    .action(async (serveFlags: ServeFlags, command: Command) => {
      const flags = flagsOf(command);
      const security = await loadSecurityOptions(serveFlags);
      treatSignalsAsSuccess();
      const options = { host: serveFlags.host, port: serveFlags.port, security };
      const { address } = await serveUntilExit(flags, options, (servingFlags) => openBackend(servingFlags, "host"));
      const url = toConnectionString(address, security !== undefined);
      await printOutcome(flags, `Serving at ${url}`, { url, ...address });
      await new Promise(() => {});
    });
}
