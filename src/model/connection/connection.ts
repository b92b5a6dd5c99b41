// Parses and formats connection strings, such as `esdb://user:password@host:2113?tls=false`.

import { domainToASCII } from "node:url";
import { EstuiError } from "../errors.ts";
import { type Address, authorityOf, parseAuthority } from "./addresses.ts";
import { isTcpClientString, toGrpcConnectionString } from "./tcp-client-string.ts";

export const DEFAULT_PORT = 2113;
const MAX_PORT = 65_535;

/** A bearer token, or a function that is asked for one at first, and again whenever the server rejects the last. */
export type TokenSource = string | (() => string | Promise<string>);

/** A parsed connection string, which says how to reach a server or cluster. */
export interface Connection {
  hosts: Address[];
  discover: boolean;
  tls: boolean;
  tlsVerifyCert: boolean;
  tlsCAFile?: string;
  userCertFile?: string;
  userKeyFile?: string;
  user?: string;
  password?: string;
  /** Sent instead of a user and password. No connection string carries it. */
  token?: TokenSource;
  sendCredentialsWithoutTls?: boolean;
}

/** estui's own option, for a node that has users but no TLS. */
export const PLAIN_CREDENTIALS_OPTION = "sendCredentialsWithoutTls";

const TLS_SWITCHES = ["tls", "tlsVerifyCert"] as const;
const BOOLEAN_OPTIONS = [...TLS_SWITCHES, PLAIN_CREDENTIALS_OPTION] as const;
export const FILE_OPTIONS = ["tlsCAFile", "userCertFile", "userKeyFile"] as const;

/**
 * Client options that are accepted and ignored, so that an application's connection string works unchanged. They tune
 * behaviour that estui decides for itself.
 */
const IGNORED_OPTIONS =
  `nodePreference connectionName defaultDeadline discoveryInterval gossipTimeout maxDiscoverAttempts
  keepAliveInterval keepAliveTimeout throwOnAppendFailure dnsDiscover`.split(/\s+/);

const SCHEME = /^(?:esdb|kurrentdb|kurrent|kdb)(\+discover)?:\/\//i;

/** The message never quotes the connection string, which may hold a password. */
function malformedError(problem: string): EstuiError {
  const example = "esdb://user@host:2113?tlsCAFile=ca.crt";
  return new EstuiError("invalid", `The connection string ${problem}. It should be like ${example}.`);
}

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw malformedError("has a % that is not written as %25");
  }
}

/** Parses a comma-separated list of hosts with optional ports. Returns undefined if any is malformed. */
function parseHosts(text: string): Address[] | undefined {
  const hosts = text
    .replace(/\/$/, "")
    .split(",")
    .map((host) => parseAuthority(host.trim(), DEFAULT_PORT));
  return hosts.every((host) => host !== undefined) ? hosts : undefined;
}

/**
 * Removes what the Node client also overlooks in a list of hosts: spaces around a port, slashes after a host, a path
 * after a port and a last comma. International names get their ASCII form.
 */
function tidyHosts(text: string): string {
  const hosts = text.replace(/,\s*\/*$/, "").split(",");
  return hosts
    .map((host) =>
      host
        .trim()
        .replace(/\s*:\s*(\d+)\s*(?:\/.*)?$/, ":$1")
        .replace(/\/+$/, ""),
    )
    .map((host) =>
      host.replace(/^[\p{L}\p{M}\p{N}_.-]+/u, (name) => (/^[\w.-]+$/.test(name) ? name : domainToASCII(name))),
    )
    .join(",");
}

function splitAtFirst(text: string, separator: string): [before: string, after: string] {
  const index = text.indexOf(separator);
  return index < 0 ? [text, ""] : [text.slice(0, index), text.slice(index + 1)];
}

/** Splits at the last `@`, because a password may contain that character and a host may not. */
function splitAuthority(authority: string): { credentials: string; hosts: string } {
  const index = authority.lastIndexOf("@");
  return { credentials: authority.slice(0, Math.max(index, 0)), hosts: authority.slice(index + 1) };
}

/** Finds the entry of `names` that `key` refers to, ignoring case, dashes and underscores. */
function findOption<Name extends string>(key: string, names: readonly Name[]): Name | undefined {
  const normalizedKey = key.trim().replace(/[-_]/g, "").toLowerCase();
  return names.find((name) => name.toLowerCase() === normalizedKey);
}

/** Whether `query`, the text after a `?`, sets an option that the official clients know. */
export function hasKnownOption(query: string): boolean {
  const keys = [...query.matchAll(/(?:^|&)\s*([\w-]+)\s*=/g)].map(([, key = ""]) => key);
  return keys.some((key) => findOption(key, [...BOOLEAN_OPTIONS, ...FILE_OPTIONS, ...IGNORED_OPTIONS]) !== undefined);
}

/**
 * Whether the `?` between `before` and `after` is part of a password. It is only if it cannot be the start of the
 * options. Otherwise an `@` in an option's value would make the rest of that value the host, and the password would be
 * sent there.
 */
function isInPassword(before: string, after: string): boolean {
  if (!before.includes(":") || !after.includes("@")) return false;
  const [query] = splitAtFirst(after, "?");
  const followsHosts = parseHosts(splitAuthority(before).hosts) !== undefined;
  return !hasKnownOption(query) && !(followsHosts && /^[^@]*=/.test(query));
}

/** Splits the text after the scheme at the `?` that starts the options. */
function splitOffQuery(text: string): [authority: string, query: string] {
  for (const { index } of text.matchAll(/\?/g)) {
    const [before, after] = [text.slice(0, index), text.slice(index + 1)];
    if (!isInPassword(before, after)) return [before, after];
  }
  return [text, ""];
}

export function isConnectionString(text: string): boolean {
  return /^[\w+]+:\/\//.test(text.trim());
}

/** Returns an error that suggests the gRPC form if the text is for the old TCP clients, and otherwise undefined. */
export function tcpClientError(text: string): EstuiError | undefined {
  if (!isTcpClientString(text)) return undefined;
  const grpcForm = toGrpcConnectionString(text, DEFAULT_PORT) ?? `esdb://user@host:${DEFAULT_PORT}`;
  return new EstuiError(
    "invalid",
    `That connection string is for the old TCP clients. Give the server's HTTP port, in the form ${grpcForm}, and add ?tls=false if it has no TLS.`,
  );
}

/**
 * Names an unknown option, or gives its place if the text may be part of a password: when an `@` follows, which could
 * be the real end of the credentials, or when it does not look like `name=value`.
 */
function describeUnknownOption(pairs: string[], index: number): string {
  const name = /^\s*([\w.-]{1,40})\s*=/.exec(pairs[index] ?? "")?.[1];
  const mayBeSecret = name === undefined || pairs.slice(index).some((pair) => pair.includes("@"));
  const option = mayBeSecret ? `an unknown option in place ${index + 1}` : `the unknown option "${name}"`;
  return `${option}, which is none of ${[...BOOLEAN_OPTIONS, ...FILE_OPTIONS].join(", ")}`;
}

export function parseConnection(text: string): Connection {
  const trimmed = text.trim();
  const [scheme, discover] = SCHEME.exec(trimmed) ?? [];
  if (scheme === undefined) {
    throw tcpClientError(trimmed) ?? malformedError("must start with esdb:// or kurrentdb://, and then a host");
  }

  const [authority, query] = splitOffQuery(trimmed.slice(scheme.length).replace(/\/+$/, ""));
  const passwordHint = query.includes("@") ? " (a ? in a password is written as %3F)" : "";
  const { credentials, hosts: hostList } = splitAuthority(authority);
  const hosts = parseHosts(tidyHosts(hostList));
  if (!hosts?.every(({ port }) => port >= 1 && port <= MAX_PORT)) {
    throw malformedError(`has a missing or malformed host or port${passwordHint}`);
  }

  const [user, password] = splitAtFirst(credentials, ":");
  const connection: Connection = {
    hosts,
    discover: discover !== undefined,
    tls: true,
    tlsVerifyCert: true,
    user: user ? percentDecode(user) : undefined,
    password: password ? percentDecode(password) : undefined,
  };
  const pairs = query.split("&").filter(Boolean);
  for (const [index, pair] of pairs.entries()) {
    const [key, paddedValue] = splitAtFirst(pair, "=");
    const value = paddedValue.trim();
    const [flag, file] = [findOption(key, BOOLEAN_OPTIONS), findOption(key, FILE_OPTIONS)];
    if (flag && !/^(true|false)$/i.test(value)) throw malformedError(`needs true or false for ${flag}${passwordHint}`);
    if (flag) connection[flag] = value.toLowerCase() === "true";
    else if (file) connection[file] = percentDecode(value);
    else if (!findOption(key, IGNORED_OPTIONS)) {
      throw malformedError(`has ${describeUnknownOption(pairs, index)}${passwordHint}`);
    }
  }
  if (!connection.userCertFile !== !connection.userKeyFile)
    throw malformedError("needs both userCertFile and userKeyFile");
  return connection;
}

/**
 * Removes the options from a valid connection string, because an `@` in them does not indicate a password. Any other
 * text is returned unchanged.
 */
export function withoutOptions(text: string): string {
  try {
    parseConnection(text);
  } catch {
    return text;
  }
  const [scheme, rest] = splitAtFirst(text, ":");
  return `${scheme}://${splitOffQuery(rest.slice("//".length))[0]}`;
}

/** Whether the connection string says who signs in. It then gets no token. */
export function namesUser({ user, userCertFile }: Connection): boolean {
  return user !== undefined || userCertFile !== undefined;
}

/** Without TLS anyone on the network can read a password or token, and most such servers have no users. */
export function maySendCredentials({ tls, sendCredentialsWithoutTls = false }: Connection): boolean {
  return tls || sendCredentialsWithoutTls;
}

/** Formats a connection string without its password, so that it is safe to display and to save. */
export function connectionText(connection: Connection): string {
  const options = [
    ...TLS_SWITCHES.filter((flag) => !connection[flag]).map((flag) => `${flag}=false`),
    ...(connection.sendCredentialsWithoutTls ? [`${PLAIN_CREDENTIALS_OPTION}=true`] : []),
    ...FILE_OPTIONS.flatMap((file) => {
      const path = connection[file];
      return path ? [`${file}=${encodeURIComponent(path).replaceAll("%2F", "/")}`] : [];
    }),
  ];
  const user = connection.user ? `${encodeURIComponent(connection.user)}@` : "";
  const hosts = connection.hosts.map(authorityOf).join(",");
  return `esdb${connection.discover ? "+discover" : ""}://${user}${hosts}${options.length > 0 ? `?${options.join("&")}` : ""}`;
}
