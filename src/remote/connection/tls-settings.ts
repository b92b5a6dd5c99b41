import { readFileSync } from "node:fs";
import { createSecureContext, type SecureContext } from "node:tls";
import type { Connection } from "../../model/connection/connection.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";

/** The same for gRPC and for HTTP. */
export interface TlsSettings {
  secureContext: SecureContext;
  rejectUnauthorized: boolean;
}

function pemFile(option: string, path: string | undefined): Buffer | undefined {
  if (path === undefined) return undefined;
  try {
    const bytes = readFileSync(path);
    if (bytes.includes("-----BEGIN ")) return bytes;
    throw new Error("it is not in PEM");
  } catch (error) {
    throw new EstuiError("invalid", `The ${option} ${path} cannot be used: ${messageOf(error)}.`);
  }
}

export function tlsSettingsOf(connection: Connection): TlsSettings | undefined {
  if (!connection.tls) return undefined;
  const files = {
    ca: pemFile("tlsCAFile", connection.tlsCAFile),
    cert: pemFile("userCertFile", connection.userCertFile),
    key: pemFile("userKeyFile", connection.userKeyFile),
  };
  try {
    return { secureContext: createSecureContext(files), rejectUnauthorized: connection.tlsVerifyCert };
  } catch (error) {
    throw new EstuiError("invalid", `The certificate files cannot be used: ${messageOf(error)}.`);
  }
}
