import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { PersistentSubscriptionsClient } from "@eventstore/db-client/generated/persistent_grpc_pb.js";
import type { StreamsClient } from "@eventstore/db-client/generated/streams_grpc_pb.js";
import { Metadata } from "@grpc/grpc-js";
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import type { Connection } from "../../model/connection/connection.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { NotLeaderError, timeoutError } from "./connection-errors.ts";
import { Credentials, sendAuthorized } from "./credentials.ts";
import { fetchGossip, fetchNodeInfo, findLeader, isLeader, type NodeInfo } from "./discovery.ts";
import { createStreamsClient, createSubscriptionsClient } from "./grpc-clients.ts";
import { HttpClient, type NodeHttpRequest, type NodeHttpResponse } from "./http-client.ts";
import { loadTlsSettings, type TlsSettings } from "./tls-settings.ts";

/** The timeout of a whole call, including discovery and retries, so that a command fails within ten seconds. */
export const CALL_TIMEOUT_MS = 8_000;
const ELECTION_POLL_MS = 250;

/** What one attempt at a call needs in order to send gRPC or HTTP requests to the current leader. */
export interface CallAttempt {
  node: NodeInfo;
  streams: StreamsClient;
  subscriptions: PersistentSubscriptionsClient;
  metadata: Metadata;
  deadline: number;
  hasCredentials: boolean;
  /** Aborted when the backend is closed. */
  closing: AbortSignal;
  http(call: NodeHttpRequest): Promise<NodeHttpResponse>;
}

type LeaderConnection = Pick<CallAttempt, "node" | "streams" | "subscriptions">;

/**
 * Runs calls on the leader of a cluster, or on a single node. It finds the leader again when that changes or is lost.
 */
export class ClusterConnection {
  private readonly tls: TlsSettings | undefined;
  private readonly http: HttpClient;
  private readonly credentials: Credentials;
  private readonly closeController = new AbortController();
  private leader?: LeaderConnection;
  private connecting?: Promise<LeaderConnection>;
  /** The members that the leader's gossip listed. They are extra seeds for when the configured hosts are down. */
  private members: Address[] = [];

  constructor(private readonly connection: Connection) {
    this.tls = loadTlsSettings(connection);
    this.http = new HttpClient(this.tls);
    this.credentials = new Credentials(connection);
    setMaxListeners(0, this.closeController.signal);
  }

  get closing(): AbortSignal {
    return this.closeController.signal;
  }

  /**
   * Runs `work` on the leader, retrying during an election. If `isRepeatable`, it is also retried once after a lost
   * connection, because the connection may just have been stale.
   */
  call<Result>(
    work: (attempt: CallAttempt) => Promise<Result>,
    isRepeatable = true,
    timeoutMs = CALL_TIMEOUT_MS,
  ): Promise<Result> {
    return this.credentials.authorize((authorization) => this.callAs(authorization, work, isRepeatable, timeoutMs));
  }

  private async callAs<Result>(
    authorization: string | undefined,
    work: (attempt: CallAttempt) => Promise<Result>,
    isRepeatable: boolean,
    timeoutMs: number,
  ): Promise<Result> {
    const deadline = Date.now() + timeoutMs;
    for (let mayRepeat = isRepeatable; ; ) {
      let leader: LeaderConnection | undefined;
      try {
        leader = await this.ensureLeader(deadline);
        return await work(this.createAttempt(leader, deadline, authorization));
      } catch (error) {
        if (!hasCode(error, "unavailable")) throw error;
        if (leader) this.disconnect(leader);
        const isElection = error instanceof NotLeaderError;
        const hasTime = Date.now() + 2 * ELECTION_POLL_MS < deadline && !this.closing.aborted;
        if (!hasTime || !(isElection || (leader && mayRepeat))) throw error;
        if (isElection) await sleep(ELECTION_POLL_MS);
        else mayRepeat = false;
      }
    }
  }

  /** Runs `work`, which only reads, on whichever node answers. That is the leader whenever it can be reached. */
  callAnyNode<Result>(work: (attempt: CallAttempt) => Promise<Result>): Promise<Result> {
    return this.call(work);
  }

  /**
   * Sends an HTTP request to one member, with the connection's credentials and TLS settings. The address must be a seed
   * or one that the cluster's gossip names, so that credentials go nowhere else.
   */
  async sendToMember(
    address: Address,
    request: NodeHttpRequest,
    timeoutMs = CALL_TIMEOUT_MS,
  ): Promise<NodeHttpResponse> {
    const isAmong = (known: Address[]): boolean => known.some((other) => authorityOf(other) === authorityOf(address));
    if (!isAmong([...this.connection.hosts, ...this.members])) {
      const { members } = await this.callAnyNode(({ node, deadline }) =>
        fetchGossip(this.http, node.address, deadline),
      );
      if (!isAmong(members))
        throw new EstuiError("not-found", `${authorityOf(address)} is not a member of the cluster.`);
    }
    return this.credentials.authorize((authorization) =>
      sendAuthorized(this.http, address, { ...request, authorization }, Date.now() + timeoutMs),
    );
  }

  /** Requests the leader's info again, which also detects that it is no longer the leader. */
  fetchLeaderInfo(): Promise<NodeInfo> {
    return this.call(async ({ node: { address }, deadline }) => {
      const node = await fetchNodeInfo(this.http, address, deadline);
      if (!isLeader(node)) throw new NotLeaderError(address);
      return node;
    });
  }

  close(): void {
    this.closeController.abort();
    if (this.leader) this.disconnect(this.leader);
    this.http.close();
  }

  private createAttempt(leader: LeaderConnection, deadline: number, authorization: string | undefined): CallAttempt {
    const { closing } = this;
    const metadata = new Metadata();
    metadata.set("connection-name", "estui");
    metadata.set("requires-leader", "true");
    if (authorization) metadata.set("authorization", authorization);
    const hasCredentials = authorization !== undefined || this.connection.userCertFile !== undefined;
    const http = (call: NodeHttpRequest): Promise<NodeHttpResponse> =>
      sendAuthorized(this.http, leader.node.address, { ...call, authorization }, deadline);
    return { ...leader, metadata, deadline, hasCredentials, closing, http };
  }

  private async ensureLeader(deadline: number): Promise<LeaderConnection> {
    if (this.closing.aborted) throw new EstuiError("unavailable", "The connection has been closed.");
    if (this.leader) return this.leader;
    this.connecting ??= this.connect(deadline).finally(() => {
      this.connecting = undefined;
    });
    return this.connecting;
  }

  private async connect(deadline: number): Promise<LeaderConnection> {
    const node = await findLeader(this.http, [...this.connection.hosts, ...this.members], this.connection, deadline);
    if (this.closing.aborted) throw timeoutError(node.address);
    const streams = createStreamsClient(node.address, this.tls);
    this.leader = { node, streams, subscriptions: createSubscriptionsClient(streams) };
    fetchGossip(this.http, node.address, deadline).then(
      ({ members }) => {
        this.members = members.length > 1 ? members : [];
      },
      // Gossip is requested again at the next connection. Until then the known hosts are enough.
      () => {},
    );
    return this.leader;
  }

  /** Closes the connection to new calls. Calls that are in progress on it continue until they end. */
  private disconnect(leader: LeaderConnection): void {
    if (this.leader === leader) this.leader = undefined;
    leader.streams.close();
  }
}
