import { hasKnownOption, isConnectionString, tcpClientError } from "./connection/connection.ts";
import { hidePasswordsOf } from "./connection/password-hiding.ts";
import { isTcpClientString } from "./connection/tcp-client-string.ts";
import { type EstuiError, invalid } from "./errors.ts";

/** Starts with `/`, `./`, `../` or a drive. This is how to name a file whose name looks like an address. */
const EXPLICIT_PATH = /^(?:\.{0,2}|[a-z]:)[/\\]/i;
/** A scheme with something before it, such as a quote or `URL=`, or one of ours with a slash or the colon missing. */
const MISPLACED_SCHEME = /\w\w:\/\/|^\W*(?:esdb|kurrentdb)(?:\+discover)?(?::[/\\]|\/\/.*:)/i;
/** What a scheme becomes when the text is made into an absolute path, which merges slashes. */
const SCHEME_IN_PATH = /\w\w:[/\\]|\b(?:esdb|kurrentdb)(?:\+discover)?[/\\][^/\\]*:/i;

/** Whether the text is a connection string, a mistyped one included, and so was not meant as a file. */
export function isMeantAsServer(text: string): boolean {
  if (isConnectionString(text)) return true;
  if (EXPLICIT_PATH.test(text)) return false;
  const [, query = ""] = text.split("?");
  return isTcpClientString(text) || MISPLACED_SCHEME.test(text) || hasKnownOption(query);
}

/** The error for a server that was given in place of a file. It never quotes the text, which may hold a password. */
export function notAFile(text: string, wayOut: string): EstuiError {
  return tcpClientError(text) ?? invalid(`That is a server's address, not a store file. ${wayOut}`);
}

/** A store's path as it may be shown. estui 0.1.0 saved some connection strings as paths, passwords and all. */
export function displayPath(path: string): string {
  return isTcpClientString(path) || SCHEME_IN_PATH.test(path) ? hidePasswordsOf(path, path) : path;
}
