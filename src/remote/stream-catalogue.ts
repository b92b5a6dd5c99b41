import type { ListedStream, ListStreamsOptions, Projections, Streams } from "../model/backend.ts";
import { EstuiError, hasCode } from "../model/errors.ts";
import { linkTargetOf } from "../model/events.ts";
import { phaseOf } from "../model/projection-status.ts";
import {
  ALL,
  CATEGORY_PREFIX,
  CATEGORY_STREAMS_PREFIX,
  isMetadataStream,
  isSystemStream,
  PROJECTION_REGISTRY,
  projectionStream,
  STREAMS_INDEX,
} from "../model/stream-names.ts";
import { NameList, pageOfNames } from "./name-list.ts";

const categoryOf = (stream: string): string | undefined => /^([^-]+)-/.exec(stream)?.[1];

/** A server has no call that lists streams. `$streams` names the users', and the system's are guessed from those. */
export class StreamCatalogue {
  private readonly userStreams: NameList;

  constructor(
    private readonly streams: Pick<Streams, "read">,
    private readonly projections: Pick<Projections, "list">,
  ) {
    this.userStreams = new NameList(streams, STREAMS_INDEX, (link) => {
      const name = linkTargetOf(link)?.stream;
      return name === undefined || isSystemStream(name) ? undefined : name;
    });
  }

  get isPartial(): boolean {
    return this.userStreams.isPartial;
  }

  /** Gives the names of the projections, or throws why streams cannot be listed. */
  async check(): Promise<string[]> {
    const all = await this.projections.list().catch((error) => {
      if (!hasCode(error, "unsupported")) throw error;
      throw new EstuiError("unsupported", `Only the system projection $streams can list streams. ${error.message}`);
    });
    const lister = all.find(({ name }) => name === STREAMS_INDEX);
    // Just after a failover the list of projections is incomplete for a moment.
    if (!lister || phaseOf(lister.status) === "running") return all.map(({ name }) => name);
    throw new EstuiError(
      "unsupported",
      "Streams cannot be listed while the system projection $streams is stopped. Start it: estui projection start '$streams'.",
    );
  }

  async list(options: ListStreamsOptions): Promise<ListedStream[]> {
    const { filter = "", category, scope = "user", exhaustive = false } = options;
    const projections = await this.check();
    const users = await this.userStreams.all(exhaustive);
    const extra = [
      ...(scope === "user" ? [] : systemStreams(users, projections)),
      ...(await this.named(filter, scope)),
    ];
    const candidates = scope === "system" ? [] : users;
    const all = extra.length === 0 ? candidates : [...new Set([...candidates, ...extra])].sort();
    const isWanted = (name: string): boolean => category === undefined || categoryOf(name) === category;
    return pageOfNames(all, options, isWanted).map((stream) => ({ stream }));
  }

  /** A filter that is the whole name of a stream finds it, though nothing that was read names it. */
  private async named(name: string, scope: ListStreamsOptions["scope"]): Promise<string[]> {
    const mayBeMissed = isSystemStream(name) ? scope !== "user" : scope !== "system" && this.isPartial;
    if (name === "" || name === ALL || isMetadataStream(name) || !mayBeMissed) return [];
    try {
      await this.streams.read(name, { count: 1 });
      return [name];
    } catch (error) {
      if (hasCode(error, "stream-not-found", "stream-deleted", "access-denied")) return [];
      throw error;
    }
  }
}

function systemStreams(userStreams: string[], projections: string[]): string[] {
  const categories = new Set(userStreams.flatMap((stream) => categoryOf(stream) ?? []));
  const ownParts = [[], ["result"], ["checkpoint"], ["partitions"], ["emittedstreams"]];
  return [
    STREAMS_INDEX,
    PROJECTION_REGISTRY,
    ...[...categories].flatMap((category) => [CATEGORY_PREFIX + category, CATEGORY_STREAMS_PREFIX + category]),
    ...projections.flatMap((name) =>
      isSystemStream(name) ? [] : ownParts.map((parts) => projectionStream(name, ...parts)),
    ),
  ];
}
