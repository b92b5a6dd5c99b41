import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Metadata } from "@grpc/grpc-js";
import { waitForCallTurn } from "../../model/async/call-pacing.ts";
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import type { Connection } from "../../model/connection/connection.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { CallQueue } from "./call-queue.ts";
import {
  type ClusterView,
  describeMissingLeader,
  hasDistantLeader,
  isLeader,
  missingLeaderError,
  type NodeInfo,
} from "./cluster-view.ts";
import { NotLeaderError } from "./connection-errors.ts";
import { Credentials, sendAuthorized } from "./credentials.ts";
import { Discovery, fetchNodeInfo } from "./discovery.ts";
import { HttpClient, type NodeHttpRequest, type NodeHttpResponse } from "./http-client.ts";
import { type NodeLink, NodeSelector } from "./node-selector.ts";
import { loadTlsSettings } from "./tls-settings.ts";

/** The timeout of a call from when it starts, including discovery and retries. */
export const CALL_TIMEOUT_MS = 8_000;
const ELECTION_POLL_MS = 250;
/** A server allows 100 HTTP/2 streams on a connection. The rest are left for subscriptions, which stay open. */
const MAX_RUNNING_CALLS = 90;

/** What one attempt at a call needs in order to send gRPC or HTTP requests to the chosen node. */
export interface CallAttempt extends NodeLink {
  node: NodeInfo;
  metadata: Metadata;
  deadline: number;
  hasCredentials: boolean;
  /** Aborted when the backend is closed. */
  closing: AbortSignal;
  http(call: NodeHttpRequest): Promise<NodeHttpResponse>;
}

export interface NodeOptions {
  /** Makes reads need the leader too. It is checked at each call, so it can be set later. */
  readsOnlyLeader?: boolean;
  /** Called once for each node other than the leader that is read. */
  onWarning?(message: string): void;
}

type Work<Result> = (attempt: CallAttempt) => Promise<Result>;

interface CallPlan {
  /** `forwarder` is the leader, or a follower that passes HTTP requests on to it. */
  needs: "leader" | "forwarder" | "any-node";
  isRepeatable: boolean;
  timeoutMs: number;
}

/**
 * Runs calls on a cluster or a single node. They go to the leader whenever it answers. Otherwise reads go to another
 * node, and the rest fail with what is known of the cluster.
 */
export class ClusterConnection {
  private readonly http: HttpClient;
  readonly credentials: Credentials;
  private readonly nodes: NodeSelector;
  private readonly queue = new CallQueue(MAX_RUNNING_CALLS);
  private readonly closeController = new AbortController();
  private readonly warnedNodes = new Set<string>();

  constructor(
    private readonly connection: Connection,
    private readonly options: NodeOptions = {},
  ) {
    const tls = loadTlsSettings(connection);
    this.http = new HttpClient(tls);
    this.credentials = new Credentials(connection);
    this.nodes = new NodeSelector(connection, tls, new Discovery(this.http, this.credentials, connection.discover));
    setMaxListeners(0, this.closeController.signal);
  }

  get closing(): AbortSignal {
    return this.closeController.signal;
  }

  /**
   * Runs `work` on the leader. It waits for one only during an election. If `isRepeatable`, it is also retried once
   * after a lost connection, because the connection may just have been stale.
   */
  call<Result>(work: Work<Result>, isRepeatable = true, timeoutMs = CALL_TIMEOUT_MS): Promise<Result> {
    return this.enqueue(work, { needs: "leader", isRepeatable, timeoutMs });
  }

  /** Runs `work`, which only reads, on whichever node answers. That is the leader whenever it can be reached. */
  callAnyNode<Result>(work: Work<Result>): Promise<Result> {
    return this.enqueue(work, { needs: "any-node", isRepeatable: true, timeoutMs: CALL_TIMEOUT_MS });
  }

  /** Like `callAnyNode`, for a read of the log. On a node other than the leader, its result may be out of date. */
  callToRead<Result>(work: Work<Result>): Promise<Result> {
    if (this.options.readsOnlyLeader) return this.call(work);
    return this.callAnyNode((attempt) => {
      this.warnUnlessLeader(attempt.view);
      return work(attempt);
    });
  }

  /**
   * Runs `work`, an HTTP read that a follower forwards to its leader, so that the answer is the leader's either way. A
   * follower cannot forward a client certificate, and a node without a leader would never answer.
   */
  callForwarded<Result>(work: Work<Result>, timeoutMs = CALL_TIMEOUT_MS): Promise<Result> {
    const mayForward = !this.options.readsOnlyLeader && this.connection.userCertFile === undefined;
    return this.enqueue(work, { needs: mayForward ? "forwarder" : "leader", isRepeatable: true, timeoutMs });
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
    if (!(await this.nodes.isMember(address)))
      throw new EstuiError("not-found", `${authorityOf(address)} is not a member of the cluster.`);
    await waitForCallTurn();
    return this.credentials.authorize((authorization) =>
      sendAuthorized(this.http, address, { ...request, authorization }, Date.now() + timeoutMs),
    );
  }

  /** Returns what is known of the node in use. It makes no call once a node has been chosen. */
  async currentNode(): Promise<NodeInfo> {
    return (await this.nodes.anyNode()).view.node;
  }

  /** Asks the node in use for its role again, and chooses a node anew if that has changed. */
  async fetchView(): Promise<ClusterView> {
    await waitForCallTurn();
    return this.retry(
      async ({ view }) => {
        const node = await fetchNodeInfo(this.http, view.node.address);
        if (node.role !== view.node.role) throw new NotLeaderError(node.address);
        return { ...view, node };
      },
      { needs: "any-node", isRepeatable: true, timeoutMs: CALL_TIMEOUT_MS },
    );
  }

  close(): void {
    this.closeController.abort();
    this.nodes.close();
    this.http.close();
  }

  private async enqueue<Result>(work: Work<Result>, plan: CallPlan): Promise<Result> {
    await waitForCallTurn();
    return this.queue.run(() =>
      this.credentials.authorize((authorization) =>
        this.retry((link, deadline) => work(this.createAttempt(link, deadline, authorization)), plan),
      ),
    );
  }

  private async retry<Result>(
    attempt: (link: NodeLink, deadline: number) => Promise<Result>,
    { needs, isRepeatable, timeoutMs }: CallPlan,
  ): Promise<Result> {
    const deadline = Date.now() + timeoutMs;
    const hasTime = (): boolean => Date.now() + 2 * ELECTION_POLL_MS < deadline && !this.closing.aborted;
    for (let mayRepeat = isRepeatable; ; ) {
      let link: NodeLink | undefined;
      try {
        link = await this.findNode(needs, hasTime);
        return await attempt(link, deadline);
      } catch (error) {
        if (!hasCode(error, "unavailable")) throw error;
        if (link) this.nodes.drop(link);
        const hasRoleChanged = error instanceof NotLeaderError;
        if (!hasTime() || !(hasRoleChanged || (link && mayRepeat))) throw error;
        if (hasRoleChanged) await sleep(ELECTION_POLL_MS);
        else mayRepeat = false;
      }
    }
  }

  private async findNode(needs: CallPlan["needs"], hasTime: () => boolean): Promise<NodeLink> {
    if (needs === "any-node") return this.nodes.anyNode();
    const suits = ({ view }: NodeLink): boolean =>
      isLeader(view.node) || (needs === "forwarder" && hasDistantLeader(view));
    const current = needs === "forwarder" ? await this.nodes.anyNode() : undefined;
    if (current && suits(current)) return current;
    for (; ; await sleep(ELECTION_POLL_MS)) {
      const link = await this.nodes.bestNode();
      if (suits(link)) return link;
      if (!hasTime() || !this.nodes.expectsLeader(link.view)) throw missingLeaderError(link.view);
    }
  }

  private warnUnlessLeader(view: ClusterView): void {
    const name = authorityOf(view.node.address);
    if (isLeader(view.node) || this.warnedNodes.has(name)) return;
    this.warnedNodes.add(name);
    this.options.onWarning?.(`Reading from ${name}, which may be behind. ${describeMissingLeader(view)}`);
  }

  private createAttempt(link: NodeLink, deadline: number, authorization: string | undefined): CallAttempt {
    const { closing } = this;
    const { node } = link.view;
    const metadata = new Metadata();
    metadata.set("connection-name", "estui");
    // A node that has lost leadership then says so, rather than answer a read as if nothing had changed.
    metadata.set("requires-leader", String(isLeader(node)));
    if (authorization) metadata.set("authorization", authorization);
    const hasCredentials = authorization !== undefined || this.connection.userCertFile !== undefined;
    const http = (call: NodeHttpRequest): Promise<NodeHttpResponse> =>
      sendAuthorized(this.http, node.address, { ...call, authorization }, deadline);
    return { ...link, node, metadata, deadline, hasCredentials, closing, http };
  }
}
