import { connect as connectTls } from "node:tls";
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";

const TLS_PROBE_TIMEOUT_MS = 1_000;
const UNTRUSTED_CERTIFICATE_CODE = /^(UNABLE_TO_|SELF_SIGNED|DEPTH_ZERO|CERT_)/;

/** The node is up, but another node is the leader, or none is yet. The call had no effect and can be retried. */
export class NotLeaderError extends EstuiError {
  constructor(address: Address, problem = "is not the leader, or is not ready yet.") {
    super("unavailable", `${authorityOf(address)} ${problem} Try again shortly.`);
  }
}

export class NoAnswerError extends EstuiError {
  constructor(address: Address) {
    super("unavailable", `${authorityOf(address)} did not answer in time. Check the server and the network.`);
  }
}

export function timeoutError(address: Address): EstuiError {
  return new NoAnswerError(address);
}

export function closedError(): EstuiError {
  return new EstuiError("unavailable", "The connection has been closed.");
}

/** What the server's default policy asks of a user. Each completes "which needs". */
const RIGHTS = {
  user: "a user",
  operator: "$ops or $admins",
  admin: "$admins",
  systemStream: "$admins or a role in the stream's ACL",
  userStream: "a user whom the stream's ACL allows",
} as const;

export type Right = keyof typeof RIGHTS;

export function accessDeniedError(action: string, hasCredentials: boolean, right: Right = "operator"): EstuiError {
  const advice = hasCredentials ? "" : " Name a user in the connection string.";
  return new EstuiError(
    "access-denied",
    `The server denies the right to ${action}, which needs ${RIGHTS[right]}.${advice}`,
  );
}

/** Tries a TLS handshake. A TLS port just closes a plain-text connection, which looks like any other disconnect. */
function speaksTls({ host, port }: Address): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connectTls({ host, port, rejectUnauthorized: false, timeout: TLS_PROBE_TIMEOUT_MS });
    const settle = (speaks: boolean) => (): void => {
      socket.destroy();
      resolve(speaks);
    };
    socket.on("secureConnect", settle(true)).on("error", settle(false)).on("timeout", settle(false));
  });
}

async function describeConnectionFailure(error: unknown, address: Address, hasTls: boolean): Promise<string> {
  const code = (error as NodeJS.ErrnoException).code ?? "";
  if (code === "ECONNREFUSED") return "refused the connection. Check the address, and that the server is running";
  if (code === "ENOTFOUND" || code === "EAI_AGAIN") return "is an unknown host. Check the name";
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") return "has a certificate for another name. Use a name that it lists";
  if (UNTRUSTED_CERTIFICATE_CODE.test(code))
    return `has an untrusted certificate (${messageOf(error)}). Add tlsCAFile with its CA certificate`;
  if (hasTls && /wrong version number|packet length too long/.test(messageOf(error)))
    return "does not use TLS. Add ?tls=false";
  const isHangUp = code === "ECONNRESET" || code === "EPIPE" || code.startsWith("HPE_");
  if (isHangUp && !hasTls && (await speaksTls(address))) return "uses TLS. Leave out tls=false";
  return isHangUp ? "closed the connection. Check the server" : `cannot be reached: ${messageOf(error)}`;
}

/** Converts a socket or TLS error into an error that names the likely cause and what to do about it. */
export async function toUnreachableError(error: unknown, address: Address, hasTls: boolean): Promise<EstuiError> {
  return new EstuiError(
    "unavailable",
    `${authorityOf(address)} ${await describeConnectionFailure(error, address, hasTls)}.`,
  );
}
