import { buffer } from "node:stream/consumers";
import type { Command } from "commander";
import { isLoopback } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import type { ServerOptions } from "../../server/start-server.ts";
import { inputFile } from "../files/input-files.ts";
import { flagsOf } from "../flags/flags.ts";
import { notEmpty } from "../flags/value-parsers.ts";
import { examples } from "../help.ts";
import { runsUntilInterrupted } from "../lifetime.ts";
import { openBackend } from "../open-backend.ts";
import { printOutcome, printWarning } from "../output/print.ts";
import { connectionString, DEFAULT_ADDRESS, port, serveUntilExit } from "../serving.ts";

interface ServeFlags {
  host: string;
  port: number;
  cert?: string;
  key?: string;
  insecure?: true;
}

const PASSWORD_VARIABLES = "ESTUI_ADMIN_PASSWORD, ESTUI_OPS_PASSWORD or both";

async function securityOf({ host, cert, key, insecure }: ServeFlags): Promise<ServerOptions["security"]> {
  const passwords = { admin: process.env.ESTUI_ADMIN_PASSWORD, ops: process.env.ESTUI_OPS_PASSWORD };
  const hasPassword = (passwords.admin ?? passwords.ops) !== undefined;
  if (cert === undefined && key === undefined) {
    if (!isLoopback(host) && !insecure) {
      const ways = `Give --cert and --key with ${PASSWORD_VARIABLES}, or --insecure`;
      throw new EstuiError("invalid", `Anyone who can reach ${host} could read and change everything. ${ways}.`);
    }
    if (hasPassword) printWarning("Passwords are not asked for without TLS. Give --cert and --key to use them.");
    return undefined;
  }
  if (cert === undefined || key === undefined) throw new EstuiError("invalid", "Give both --cert and --key.");
  if (insecure) throw new EstuiError("invalid", "Give either --insecure or a certificate, not both.");
  if (!hasPassword) throw new EstuiError("invalid", `With TLS every user needs a password. Set ${PASSWORD_VARIABLES}.`);
  return { cert: await buffer(inputFile(cert).open()), key: await buffer(inputFile(key).open()), passwords };
}

export function addServe(program: Command): void {
  program
    .command("serve")
    .summary("let applications and official clients use the store")
    .description(
      "Serve the store over gRPC and HTTP on one port, as a node does, and run its projections. With TLS the users " +
        "are admin and ops, whose passwords come from ESTUI_ADMIN_PASSWORD and ESTUI_OPS_PASSWORD.",
    )
    .option("--port <n>", "0 picks a free one", port, DEFAULT_ADDRESS.port)
    .option("--host <address>", "any but loopback needs TLS or --insecure", notEmpty, DEFAULT_ADDRESS.host)
    .option("--cert <file>", "the certificate for TLS, with its chain, in PEM")
    .option("--key <file>", "its private key, in PEM")
    .option("--insecure", "serve other machines with no TLS and no passwords")
    .addHelpText("after", examples("serve --db shop.db", "serve --host 0.0.0.0 --cert node.crt --key node.key"))
    .action(async (own: ServeFlags, command: Command) => {
      const flags = flagsOf(command);
      const security = await securityOf(own);
      runsUntilInterrupted();
      const options = { host: own.host, port: own.port, security };
      const { address } = await serveUntilExit(flags, options, (served) => openBackend(served, "host"));
      const url = connectionString(address, security !== undefined);
      await printOutcome(flags, `Serving at ${url}`, { url, ...address });
      await new Promise(() => {});
    });
}
