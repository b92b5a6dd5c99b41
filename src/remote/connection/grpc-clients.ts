import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import { PersistentSubscriptionsClient } from "@eventstore/db-client/generated/persistent_grpc_pb.js";
import { StreamsClient } from "@eventstore/db-client/generated/streams_grpc_pb.js";
import { ChannelCredentials, type ClientOptions } from "@grpc/grpc-js";
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import type { TlsSettings } from "./tls-settings.ts";

const PING_INTERVAL_MS = 10_000;
/** A server sends at most this much in one round trip. The default of 64 KiB is under 0.5 MB a second at 150 ms. */
const FLOW_CONTROL_WINDOW_BYTES = 8 * 1024 * 1024;

function credentialsFor({ host }: Address, tls: TlsSettings | undefined): ChannelCredentials {
  if (!tls) return ChannelCredentials.createInsecure();
  return ChannelCredentials.createFromSecureContext(tls.secureContext, {
    rejectUnauthorized: tls.rejectUnauthorized,
    checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
  });
}

/**
 * Creates a gRPC client from the generated stubs of `@eventstore/db-client`. That package's own client is not used,
 * because it parses and rewrites JSON bodies, stays connected to a follower, and shares pending appends among all
 * connections of a process.
 */
export function createStreamsClient(address: Address, tls: TlsSettings | undefined): StreamsClient {
  const options: ClientOptions = {
    "grpc.max_receive_message_length": -1,
    // Only pings distinguish an idle subscription from a dead one. A server rejects more frequent pings.
    "grpc.keepalive_time_ms": PING_INTERVAL_MS,
    "grpc.keepalive_timeout_ms": PING_INTERVAL_MS,
    "grpc-node.flow_control_window": FLOW_CONTROL_WINDOW_BYTES,
    "grpc.enable_http_proxy": 0,
    "grpc.enable_channelz": 0,
    "grpc.service_config_disable_resolution": 1,
    // With the global pool, a new client would inherit the reconnect back-off of the one that failed.
    "grpc.use_local_subchannel_pool": 1,
    // TLS does not allow an IP address as the server name. `credentialsFor` still checks the certificate against the
    // address.
    ...(tls &&
      isIP(address.host) && {
        "grpc.ssl_target_name_override": "unnamed",
        "grpc.default_authority": authorityOf(address),
      }),
  };
  return new StreamsClient(`dns:${authorityOf(address)}`, credentialsFor(address, tls), options);
}

/**
 * Creates a client on the connection of `streams`, whose address and credentials then apply. Closing that closes both.
 */
export function createSubscriptionsClient(streams: StreamsClient): PersistentSubscriptionsClient {
  return new PersistentSubscriptionsClient("", ChannelCredentials.createInsecure(), {
    channelOverride: streams.getChannel(),
  });
}
