// Distinguishes the path of a store file from a connection string, and keeps passwords out of displayed paths.

import { hasKnownOption, isConnectionString, tcpClientError } from "./connection/connection.ts";
import { hidePasswordsOf } from "./connection/password-hiding.ts";
import { isTcpClientString } from "./connection/tcp-client-string.ts";
import { type EstuiError, invalid } from "./errors.ts";

/** Matches a leading `/`, `./`, `../` or drive. Users write this to name a file that looks like an address. */
const EXPLICIT_PATH = /^(?:\.{0,2}|[a-z]:)[/\\]/i;
/** Matches a scheme with text before it, such as a quote or `URL=`, or a known scheme that lacks a slash or colon. */
const MISPLACED_SCHEME = /\w\w:\/\/|^\W*(?:esdb|kurrentdb)(?:\+discover)?(?::[/\\]|\/\/.*:)/i;
/** Matches a scheme in a connection string that was resolved to an absolute path, which merges its slashes. */
const SCHEME_IN_PATH = /\w\w:[/\\]|\b(?:esdb|kurrentdb)(?:\+discover)?[/\\][^/\\]*:/i;

/** Whether the text is a connection string, even a mistyped one, and so was not meant as a file name. */
export function isMeantAsServer(text: string): boolean {
  if (isConnectionString(text)) return true;
  if (EXPLICIT_PATH.test(text)) return false;
  const [, query = ""] = text.split("?");
  return isTcpClientString(text) || MISPLACED_SCHEME.test(text) || hasKnownOption(query);
}

/** The error for a connection string passed in place of a file. It never quotes the text, which may hold a password. */
export function notAFileError(text: string, remedy: string): EstuiError {
  return tcpClientError(text) ?? invalid(`That is a server's address, not a store file. ${remedy}`);
}

/** Returns a store's path without passwords. estui 0.1.0 saved some connection strings as paths, with passwords. */
export function displayPath(path: string): string {
  return isTcpClientString(path) || SCHEME_IN_PATH.test(path) ? hidePasswordsOf(path, path) : path;
}
