import { type Address, authorityOf, parseAuthority } from "./addresses.ts";
import { EstuiError } from "./errors.ts";

export const DEFAULT_PORT = 2113;

/** How to reach a server or cluster. */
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
}

const SWITCHES = ["tls", "tlsVerifyCert"] as const;
export const FILE_OPTIONS = ["tlsCAFile", "userCertFile", "userKeyFile"] as const;

/** Applications' strings have these, and should work as they are. They tune what estui decides for itself. */
const IGNORED = `nodePreference connectionName defaultDeadline discoveryInterval gossipTimeout maxDiscoverAttempts
  keepAliveInterval keepAliveTimeout throwOnAppendFailure dnsDiscover`.split(/\s+/);

const FORM = /^(?:esdb|kurrentdb|kurrent|kdb)(\+discover)?:\/\/(?:([^:@]*)(?::(.*))?@)?([^/?@]+)\/?(?:\?([^@]*))?$/is;

/** It never quotes the string, which may hold a password. */
function malformed(problem: string): EstuiError {
  const example = "esdb://user@host:2113?tlsCAFile=ca.crt";
  return new EstuiError("invalid", `The connection string ${problem}. It should be like ${example}.`);
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw malformed("has a % that is not written as %25");
  }
}

function hostOf(text: string): Address {
  const address = parseAuthority(text.trim(), DEFAULT_PORT);
  if (!address || address.port < 1 || address.port > 65_535) throw malformed("has a malformed host or port");
  return address;
}

function setOption(connection: Connection, pair: string): void {
  const [, key = "", value = ""] = /^([^=]*)=?(.*)$/s.exec(pair) ?? [];
  const isKey = (name: string): boolean => name.toLowerCase() === key.replace(/[-_]/g, "").toLowerCase();
  const [flag, file] = [SWITCHES.find(isKey), FILE_OPTIONS.find(isKey)];
  if (flag && !/^(true|false)$/i.test(value)) throw malformed(`needs true or false for ${flag}`);
  if (flag) connection[flag] = value.toLowerCase() === "true";
  else if (file) connection[file] = unescaped(value);
  else if (!IGNORED.some(isKey))
    throw malformed(`has an option that is none of ${[...SWITCHES, ...FILE_OPTIONS].join(", ")}`);
}

export function isConnectionString(text: string): boolean {
  return /^[\w+]+:\/\//.test(text.trim());
}

export function parseConnection(text: string): Connection {
  const [, discover, user, password, hosts, options = ""] = FORM.exec(text.trim()) ?? [];
  if (hosts === undefined) throw malformed("must have esdb:// or kurrentdb://, and then a host");
  const connection: Connection = {
    hosts: hosts.split(",").map(hostOf),
    discover: discover !== undefined,
    tls: true,
    tlsVerifyCert: true,
    user: user ? unescaped(user) : undefined,
    password: password ? unescaped(password) : undefined,
  };
  for (const pair of options.split("&").filter(Boolean)) setOption(connection, pair);
  if (!connection.userCertFile !== !connection.userKeyFile) throw malformed("needs both userCertFile and userKeyFile");
  return connection;
}

/** Without the password, and so fit to show and to save. */
export function connectionText(connection: Connection): string {
  const options = [
    ...SWITCHES.filter((flag) => !connection[flag]).map((flag) => `${flag}=false`),
    ...FILE_OPTIONS.flatMap((file) => {
      const path = connection[file];
      return path ? [`${file}=${encodeURIComponent(path).replaceAll("%2F", "/")}`] : [];
    }),
  ];
  const user = connection.user ? `${encodeURIComponent(connection.user)}@` : "";
  const hosts = connection.hosts.map(authorityOf).join(",");
  return `esdb${connection.discover ? "+discover" : ""}://${user}${hosts}${options.length > 0 ? `?${options.join("&")}` : ""}`;
}
