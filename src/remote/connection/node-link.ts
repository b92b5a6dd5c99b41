import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import { StreamsClient } from "@eventstore/db-client/generated/streams_grpc_pb.js";
import { ChannelCredentials, type ClientOptions } from "@grpc/grpc-js";
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import type { TlsSettings } from "./tls-settings.ts";

const PING_MS = 10_000;

function credentialsFor({ host }: Address, tls: TlsSettings | undefined): ChannelCredentials {
  if (!tls) return ChannelCredentials.createInsecure();
  return ChannelCredentials.createFromSecureContext(tls.secureContext, {
    rejectUnauthorized: tls.rejectUnauthorized,
    checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
  });
}

/**
 * The client's generated stubs, without the client round them. That parses and rewrites JSON bodies, stays with a
 * follower, and shares pending appends among all connections of a process.
 */
export function streamsClientFor(address: Address, tls: TlsSettings | undefined): StreamsClient {
  const options: ClientOptions = {
    "grpc.max_receive_message_length": -1,
    // Only pings tell a quiet subscription from a dead one. A server refuses them more often than this.
    "grpc.keepalive_time_ms": PING_MS,
    "grpc.keepalive_timeout_ms": PING_MS,
    "grpc.enable_http_proxy": 0,
    "grpc.enable_channelz": 0,
    "grpc.service_config_disable_resolution": 1,
    // Or a new link would inherit the back-off of the one that failed.
    "grpc.use_local_subchannel_pool": 1,
    // TLS may not name a server by its address. The certificate is still checked against the address, above.
    ...(tls &&
      isIP(address.host) && {
        "grpc.ssl_target_name_override": "unnamed",
        "grpc.default_authority": authorityOf(address),
      }),
  };
  return new StreamsClient(`dns:${authorityOf(address)}`, credentialsFor(address, tls), options);
}
