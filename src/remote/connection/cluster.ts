import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { StreamsClient } from "@eventstore/db-client/generated/streams_grpc_pb.js";
import { Metadata } from "@grpc/grpc-js";
import type { Address } from "../../model/connection/addresses.ts";
import type { Connection } from "../../model/connection/connection.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { factsOf, findLeader, gossipOf, isLeader, type NodeFacts } from "./discovery.ts";
import { NotLeader, noAnswer } from "./failures.ts";
import { type HttpAnswer, type HttpCall, HttpClient } from "./http-client.ts";
import { streamsClientFor } from "./node-link.ts";
import { type TlsSettings, tlsSettingsOf } from "./tls-settings.ts";

/** For a whole call, discovery and retries included, so that a command fails within ten seconds. */
const CALL_MS = 8_000;
const ELECTION_POLL_MS = 250;

/** One attempt at a call, on the node that leads. */
export interface Attempt {
  facts: NodeFacts;
  streams: StreamsClient;
  metadata: Metadata;
  deadline: number;
  hasCredentials: boolean;
  /** Aborted when the backend is closed. */
  closing: AbortSignal;
  http(call: HttpCall): Promise<HttpAnswer>;
}

type Link = Pick<Attempt, "facts" | "streams">;

/** Finds the leader, and finds it again when it changes or goes away. */
export class Cluster {
  private readonly tls: TlsSettings | undefined;
  private readonly http: HttpClient;
  private readonly authorization: string | undefined;
  private readonly closer = new AbortController();
  private link?: Link;
  private linking?: Promise<Link>;
  /** The other nodes that the leader named, by which the cluster is found when the only given host is down. */
  private members: Address[] = [];

  constructor(private readonly connection: Connection) {
    const { user, password = "", tls } = connection;
    this.tls = tlsSettingsOf(connection);
    this.http = new HttpClient(this.tls);
    // A server without TLS has no users, so a password would be exposed for nothing.
    this.authorization =
      tls && user !== undefined ? `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}` : undefined;
    setMaxListeners(0, this.closer.signal);
  }

  get closing(): AbortSignal {
    return this.closer.signal;
  }

  /** Work that `isRepeatable` is tried once more after a lost connection, as it may have been an old one. */
  async call<Result>(
    work: (attempt: Attempt) => Promise<Result>,
    isRepeatable = true,
    timeoutMs = CALL_MS,
  ): Promise<Result> {
    const deadline = Date.now() + timeoutMs;
    for (let mayRepeat = isRepeatable; ; ) {
      let link: Link | undefined;
      try {
        link = await this.leader(deadline);
        return await work(this.attemptOn(link, deadline));
      } catch (error) {
        if (!hasCode(error, "unavailable")) throw error;
        if (link) this.drop(link);
        const isElection = error instanceof NotLeader;
        const hasTime = Date.now() + 2 * ELECTION_POLL_MS < deadline && !this.closing.aborted;
        if (!hasTime || !(isElection || (link && mayRepeat))) throw error;
        if (isElection) await sleep(ELECTION_POLL_MS);
        else mayRepeat = false;
      }
    }
  }

  /** Asks the leader afresh, which also shows when it leads no more. */
  facts(): Promise<NodeFacts> {
    return this.call(async ({ facts: { address }, deadline }) => {
      const facts = await factsOf(this.http, address, deadline);
      if (!isLeader(facts)) throw new NotLeader(address);
      return facts;
    });
  }

  close(): void {
    this.closer.abort();
    if (this.link) this.drop(this.link);
    this.http.close();
  }

  private attemptOn(link: Link, deadline: number): Attempt {
    const { authorization, closing } = this;
    const metadata = new Metadata();
    metadata.set("connection-name", "estui");
    metadata.set("requires-leader", "true");
    if (authorization) metadata.set("authorization", authorization);
    const hasCredentials = authorization !== undefined || this.connection.userCertFile !== undefined;
    const http = (call: HttpCall): Promise<HttpAnswer> =>
      this.http.send(link.facts.address, { ...call, authorization }, deadline);
    return { ...link, metadata, deadline, hasCredentials, closing, http };
  }

  private async leader(deadline: number): Promise<Link> {
    if (this.closing.aborted) throw new EstuiError("unavailable", "The connection has been closed.");
    if (this.link) return this.link;
    this.linking ??= this.connect(deadline).finally(() => {
      this.linking = undefined;
    });
    return this.linking;
  }

  private async connect(deadline: number): Promise<Link> {
    const facts = await findLeader(this.http, [...this.connection.hosts, ...this.members], this.connection, deadline);
    if (this.closing.aborted) throw noAnswer(facts.address);
    this.link = { facts, streams: streamsClientFor(facts.address, this.tls) };
    gossipOf(this.http, facts.address, deadline).then(
      ({ members }) => {
        this.members = members.length > 1 ? members : [];
      },
      // It is asked again at the next connection, and the given hosts serve meanwhile.
      () => {},
    );
    return this.link;
  }

  /** Calls that are under way on it run to their own end. */
  private drop(link: Link): void {
    if (this.link === link) this.link = undefined;
    link.streams.close();
  }
}
