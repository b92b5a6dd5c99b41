// Recognises connection strings of the old TCP clients, such as
// `ConnectTo=tcp://admin:changeit@db1:1113; HeartbeatTimeout=500`.

/** Matches a setting that only TCP clients have. It may follow a slash, as in a path made from such a string. */
const TCP_ONLY_SETTING = /(?:^|[;/"'=])\s*(?:Connect ?To|Gossip ?Seeds|Cluster ?Dns|Default ?User ?Credentials)\s*=/i;

const CONNECT_TO = /Connect ?To\s*=\s*(tcp|discover):\/\/(?:([\w.-]+):[^@;]*@)?([\w.-]+)(?::(\d+))?\s*(?:;|$)/i;
const GOSSIP_SEEDS = /Gossip ?Seeds\s*=((?:\s*(?:https?:\/\/)?[\w.-]+:\d+\s*(?:,|(?=;|$)))+)/i;
const CLUSTER_DNS = /Cluster ?Dns\s*=\s*([\w.-]+)\s*(?:;|$)/i;

export function isTcpClientString(text: string): boolean {
  return TCP_ONLY_SETTING.test(text);
}

/** Returns the gRPC connection string for the same server, without a password, or undefined if that is unclear. */
export function toGrpcConnectionString(text: string, httpPort: number): string | undefined {
  // With an `@` anywhere else, what looks like the host could be part of a password.
  const [, scheme, user, host, port] = text.replace(CONNECT_TO, "").includes("@") ? [] : (CONNECT_TO.exec(text) ?? []);
  if (scheme !== undefined) {
    const credentials = user === undefined ? "" : `${user}@`;
    // A discover:// address already has the HTTP port, but a tcp:// address does not.
    return scheme.toLowerCase() === "tcp"
      ? `esdb://${credentials}${host}:${httpPort}`
      : `esdb+discover://${credentials}${host}:${port ?? httpPort}`;
  }
  const seeds = GOSSIP_SEEDS.exec(text)?.[1];
  if (seeds !== undefined) return `esdb://${seeds.replace(/https?:\/\/|\s/gi, "")}`;
  const cluster = CLUSTER_DNS.exec(text)?.[1];
  return cluster && `esdb+discover://${cluster}:${httpPort}`;
}
