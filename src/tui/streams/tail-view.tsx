import { type ReactElement, useEffect, useMemo } from "react";
import { hasCode } from "../../model/errors.ts";
import { staleIndexAmong } from "../../model/projections/stale-index.ts";
import { eventJson } from "../../model/streams/event-json.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { StreamInfo, Streams } from "../../model/streams/streams.ts";
import { countOf, formatCount } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { NoMatch, Notice } from "../components/notice.tsx";
import { BORDER_SIZE, Panel } from "../components/panel.tsx";
import { Table } from "../components/table.tsx";
import { Spans, Text } from "../components/text.tsx";
import { useBackend } from "../contexts/backend.ts";
import { type Route, useNavigate } from "../contexts/navigation.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { useCopy } from "../hooks/use-copy.ts";
import { useFilter } from "../hooks/use-filter.tsx";
import { useLive } from "../hooks/use-live.ts";
import { useMotionsWhileLoading } from "../hooks/use-motions.ts";
import { GLOBAL_KEYS } from "../keys/common-keys.ts";
import { projectionListStore } from "../projections/projection-list-store.ts";
import { Poll } from "../stores/poll.ts";
import { searchProgressText } from "../text/figures.ts";
import { gap, type Line, type Span, span } from "../text/line.ts";
import { eventColumns } from "./event-columns.ts";
import { STREAM_KEYS } from "./keys.ts";
import { originCommand } from "./origin-command.ts";
import { readEvent } from "./read-event.ts";
import { eventRoute } from "./routes.ts";
import { type TailSnapshot, TailStore } from "./tail.ts";
import { useStreamCommands } from "./use-stream-commands.ts";

/**
 * The number of rows on each side of the selection that size the columns. It is large, so that widths rarely change.
 */
const SAMPLE_ROWS = 100;

/** Polls a stream's info. The value is undefined if the stream does not exist. */
function createInfoPoll(streams: Streams, stream: string): Poll<StreamInfo | undefined> {
  return new Poll(() =>
    streams.info(stream).catch((error: unknown) => {
      if (!hasCode(error, "stream-not-found")) throw error;
      return undefined;
    }),
  );
}

/** Returns the arrow key that moves towards the events that have not been searched yet. */
function continueSearchKey({ atStart }: TailSnapshot): string {
  return atStart ? "↓" : "↑";
}

function FollowBadge({ tail, info }: { tail: TailSnapshot; info?: StreamInfo }): ReactElement {
  if (tail.isFollowing) return <Text style="good">● following</Text>;
  const newer = (info?.revision ?? 0) - (tail.newest ?? Number.POSITIVE_INFINITY);
  // If events cannot be counted, positions are byte offsets, so a difference shows only that newer events exist.
  const amount = info?.events === null ? "some" : formatCount(newer);
  return <Text style="warning">{newer > 0 ? `○ paused, ${amount} newer` : "○ paused"}</Text>;
}

function NoEvents({ tail }: { tail: TailSnapshot }): ReactElement {
  const { filter, search, hidesSystem, examined } = tail;
  if (search === "waiting") {
    return (
      <Notice advice={`${continueSearchKey(tail)} searches on.`}>{`No match in ${countOf(examined, "event")}.`}</Notice>
    );
  }
  if (search === "unlimited") return <Notice advice="Esc stops.">Searching…</Notice>;
  if (filter !== "") return <NoMatch noun="event" isSearching={search !== undefined} />;
  if (hidesSystem) return <Notice advice=". shows them.">{search ? "Searching…" : "Only system events."}</Notice>;
  return <Notice advice="New ones appear here as they arrive.">No events.</Notice>;
}

/**
 * Returns the notes for the bottom border: the filter, the search progress, a stale index and the owning projection.
 */
function useNotes(stream: string, tail: TailSnapshot, owner: string | undefined): Line {
  const listed = useLive(projectionListStore(useBackend().projections)).value;
  const stale = staleIndexAmong([stream], (name) => listed?.find((projection) => projection.name === name));
  const progress =
    tail.search === "waiting"
      ? `searched ${formatCount(tail.examined)}; ${continueSearchKey(tail)} continues`
      : tail.search && searchProgressText(tail.examined);
  const notes: (Span | false | undefined)[] = [
    tail.filter !== "" && span(`/${tail.filter}`, "number"),
    tail.hidesSystem && span("no system events", "keyword"),
    progress !== undefined && span(progress, "muted"),
    stale && span(`${stale.projection} is ${stale.health === "catching-up" ? "behind" : stale.health}`, "warning"),
    owner !== undefined && span(`← ${owner}`, "muted"),
  ];
  return notes.flatMap((note) => (note ? [gap(2), note] : [])).slice(1);
}

/** Lists the events of a stream. It follows new events, unless it is opened `at` an event or the user moves up. */
export function TailView({ stream, at }: { stream: string; at?: number }): ReactElement {
  const { streams } = useBackend();
  const navigate = useNavigate();
  const { width } = useArea();
  const store = useMemo(() => new TailStore(streams, stream, at), [streams, stream, at]);
  const tail = useLive(store);
  const info = useLive(useMemo(() => createInfoPoll(streams, stream), [streams, stream]));
  useEffect(() => {
    if (info.isLoaded) store.dropRemoved(info.value);
  }, [store, info]);

  const { rows, index, isFollowing } = tail;
  const row = rows[index];
  function open(route: Route): void {
    store.pause();
    navigate.open(route);
  }
  useMotionsWhileLoading(tail.isLoaded, (distance) => store.move(distance));
  useStreamCommands(stream);
  useFilter(tail.filter, (filter) => store.setFilter(filter, store.snapshot.hidesSystem));
  useCopy("the event as JSON", async () => row && eventJson(await readEvent(streams, stream, row.cursor)));
  useCommands(GLOBAL_KEYS, { open: row && (() => open(eventRoute(stream, row.cursor))) });
  useCommands(STREAM_KEYS, isFollowing ? { pause: () => store.pause() } : { follow: () => store.follow() }, {
    withoutFocus: true,
  });
  useCommands(STREAM_KEYS, {
    origin: row && originCommand(streams, stream, row, open),
    "stop-search": tail.search === "unlimited" && (() => store.stopSearching()),
    "system-events": stream === ALL && (() => store.setFilter(tail.filter, !tail.hidesSystem)),
  });

  const notes = useNotes(stream, tail, info.value?.owner);
  const events = info.value?.events ?? null;
  const sample = rows.slice(Math.max(0, index - SAMPLE_ROWS), index + SAMPLE_ROWS);
  return (
    <Panel
      title={stream}
      badge={<FollowBadge tail={tail} info={info.value} />}
      note={notes.length > 0 && <Spans line={notes} />}
      position={events !== null && <Text style="muted">{countOf(events, "event")}</Text>}
      load={{ isLoaded: tail.isLoaded, error: tail.error ?? info.error }}
    >
      <Table
        selection={{ rows, index, keyOf: ({ cursor }) => cursor, moveTo: (to) => store.move(to - index) }}
        columns={eventColumns(stream, sample, width - BORDER_SIZE)}
        unfocusedHighlight={isFollowing ? "none" : "unfocused"}
      />
      {rows.length === 0 && <NoEvents tail={tail} />}
    </Panel>
  );
}
