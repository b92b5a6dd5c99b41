import { type Command, Option } from "commander";
import { EstuiError } from "../../model/errors.ts";
import type { PageOptions, SearchPause } from "../../model/paging.ts";
import { STREAMS_INDEX } from "../../model/streams/stream-names.ts";
import type {
  CategorySummary,
  ListedStream,
  ListStreamsOptions,
  StreamInfo,
  Streams,
} from "../../model/streams/streams.ts";
import { countOf, formatCount } from "../../model/text/quantities.ts";
import { listPages } from "../../ops/pages.ts";
import { withCounts } from "../../ops/streams/stream-counts.ts";
import { type Flags, flagsOf } from "../flags/flags.ts";
import { formatExamples } from "../help.ts";
import { openBackend } from "../open-backend.ts";
import { formatEventCount, formatIsoTime } from "../output/format.ts";
import { printNote, printWarning } from "../output/print.ts";
import { showProgressUnlessPiped } from "../output/progress.ts";
import { type PrintedColumn, printTable } from "../output/table.ts";
import { warnIfIndexIsStale } from "../stale-index-warning.ts";

const ORDERS = { name: "natural", recent: "recent" } as const;

interface StreamsFlags {
  filter?: string;
  category?: string;
  system?: true;
  sort?: keyof typeof ORDERS;
  categories?: true;
}

type StreamListQuery = Omit<ListStreamsOptions, keyof PageOptions>;

const LAST_WRITE_COLUMN: PrintedColumn<{ lastWrite?: number }> = {
  title: "LAST WRITE",
  text: ({ lastWrite }) => (lastWrite === undefined ? "" : formatIsoTime(lastWrite)),
};

function lastWriteJson(
  { lastWrite }: { lastWrite?: number },
  { order }: StreamListQuery,
): { lastWrite?: string | null } {
  if (order !== "recent") return {};
  return { lastWrite: lastWrite === undefined ? null : formatIsoTime(lastWrite) };
}

/** Removes the placeholder rows that a long search returns when it pauses, and shows their counts as progress. */
async function* withProgress<Row extends SearchPause>(
  pages: AsyncIterable<Row[]>,
  label: string,
): AsyncGenerator<Row[]> {
  let [listed, searched] = [0, 0];
  for await (const page of pages) {
    const rows = page.filter((row) => row.searched === undefined);
    yield rows;
    listed += rows.length;
    searched += page.at(-1)?.searched ?? 0;
    const searchedText = searched > 0 ? `, searched ${formatCount(searched)}` : "";
    showProgressUnlessPiped(`${label} listed: ${formatCount(listed)}${searchedText}`);
  }
}

async function* addEventCounts(streams: Streams, pages: AsyncIterable<ListedStream[]>): AsyncGenerator<StreamInfo[]> {
  let firstDenial: string | undefined;
  const onDenied = ({ message }: Error): void => {
    firstDenial ??= message;
  };
  for await (const page of pages) {
    const lastWrites = new Map(page.map((row) => [row.stream, row.lastWrite]));
    yield (await withCounts(streams, page, onDenied)).map((row) => ({ ...row, lastWrite: lastWrites.get(row.stream) }));
  }
  if (firstDenial) printWarning(`Streams that you may not read are left out. ${firstDenial}`);
}

function formatEmptyMessage({ filter, category }: StreamListQuery): string {
  if (category?.includes("-")) return "No stream matches: a category is a name up to its first dash. Try --filter.";
  return filter || category ? "No stream matches." : "No streams yet. Add events with estui append or import.";
}

function printStreams(flags: Flags, streams: Streams, query: StreamListQuery): Promise<void> {
  const pages = listPages(
    (page) => streams.list({ ...page, ...query, withCounts: true }),
    (row) => row.cursor ?? row.stream,
  );
  return printTable<StreamInfo>(flags, addEventCounts(streams, withProgress(pages, "Streams")), {
    columns: [
      { title: "STREAM", text: (row) => row.stream },
      { title: "EVENTS", text: (row) => formatEventCount(row.events), alignRight: true },
      { title: "REVISION", text: (row) => String(row.revision), alignRight: true },
      ...(query.order === "recent" ? [LAST_WRITE_COLUMN] : []),
      { title: "OWNER", text: (row) => row.owner ?? "" },
    ],
    json: ({ lastWrite, ...row }) => JSON.stringify({ ...row, ...lastWriteJson({ lastWrite }, query) }),
    emptyMessage: formatEmptyMessage(query),
  });
}

async function printCategories(flags: Flags, streams: Streams, query: StreamListQuery): Promise<void> {
  const pages = listPages(
    (page) => streams.categories({ ...page, ...query }),
    (row) => row.cursor,
  );
  let [categories, withoutCategory] = [0, 0];
  async function* namedCategories(): AsyncGenerator<CategorySummary[]> {
    for await (const page of withProgress(pages, "Categories")) {
      const rows = page.filter((row) => row.category !== "");
      categories += rows.length;
      withoutCategory += page.find((row) => row.category === "")?.streams ?? 0;
      yield rows;
    }
  }
  await printTable<CategorySummary>(flags, namedCategories(), {
    columns: [
      { title: "CATEGORY", text: (row) => row.category },
      { title: "STREAMS", text: (row) => formatCount(row.streams), alignRight: true },
      ...(query.order === "recent" ? [LAST_WRITE_COLUMN] : []),
    ],
    json: (row) => JSON.stringify({ category: row.category, streams: row.streams, ...lastWriteJson(row, query) }),
  });
  if (flags.json) return;
  if (withoutCategory > 0) {
    const verb = withoutCategory === 1 ? "has" : "have";
    printNote(
      `${countOf(withoutCategory, "stream")} ${verb} no category, which is the part of a name before its first dash.`,
    );
  } else if (categories === 0) printNote(query.filter ? "No category matches." : formatEmptyMessage(query));
}

export function addStreamsCommand(program: Command): void {
  program
    .command("streams")
    .description("list streams, or their categories")
    .option("--filter <text>", "only names that contain this, in any letter case")
    .option("--category <name>", "only this category: the part of a name before its first dash")
    .option("--system", "also list the streams that start with $")
    .addOption(
      new Option(
        "--sort <order>",
        "name puts order-2 before order-10; recent puts the most recently written first",
      ).choices(Object.keys(ORDERS)),
    )
    .option("--categories", "list the categories, each with its number of streams")
    .addHelpText(
      "after",
      formatExamples(
        "streams --category order --sort name",
        "streams --sort recent",
        "streams --categories",
        "streams --system --filter '$ce-' --json",
      ),
    )
    .action(async ({ filter, category, system, sort, categories }: StreamsFlags, command: Command) => {
      if (categories && category !== undefined) {
        throw new EstuiError(
          "invalid",
          "--categories lists every category, and --category the streams of one. Give only one of them.",
        );
      }
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "read");
      // Only a server lists streams from the $streams index. If that index is stopped, the listing itself fails, so no
      // warning is needed.
      const { engine, unavailable } = await backend.info();
      if (engine === "server" && !unavailable["list-streams"]) await warnIfIndexIsStale(backend, [STREAMS_INDEX]);
      const order = sort && ORDERS[sort];
      const query: StreamListQuery = {
        filter,
        category,
        order,
        scope: system ? "both" : "user",
        exhaustive: true,
        mayPause: order === "recent",
      };
      await (categories ? printCategories : printStreams)(flags, backend.streams, query);
    });
}
