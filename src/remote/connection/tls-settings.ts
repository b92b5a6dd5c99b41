import { readFileSync } from "node:fs";
import { createSecureContext, type SecureContext } from "node:tls";
import type { Connection } from "../../model/connection/connection.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";

/** The TLS settings that the gRPC and HTTP clients share. */
export interface TlsSettings {
  secureContext: SecureContext;
  rejectUnauthorized: boolean;
}

function readPemFile(option: string, path: string | undefined): Buffer | undefined {
  if (path === undefined) return undefined;
  try {
    const bytes = readFileSync(path);
    if (bytes.includes("-----BEGIN ")) return bytes;
    throw new Error("it is not in PEM");
  } catch (error) {
    throw new EstuiError("invalid", `The ${option} ${path} cannot be used: ${messageOf(error)}.`);
  }
}

/** Reads the connection's certificate files. Returns undefined for a connection without TLS. */
export function loadTlsSettings(connection: Connection): TlsSettings | undefined {
  if (!connection.tls) return undefined;
  const files = {
    ca: readPemFile("tlsCAFile", connection.tlsCAFile),
    cert: readPemFile("userCertFile", connection.userCertFile),
    key: readPemFile("userKeyFile", connection.userKeyFile),
  };
  try {
    return { secureContext: createSecureContext(files), rejectUnauthorized: connection.tlsVerifyCert };
  } catch (error) {
    throw new EstuiError("invalid", `The certificate files cannot be used: ${messageOf(error)}.`);
  }
}
