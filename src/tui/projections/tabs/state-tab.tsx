import { type ReactElement, useMemo, useState } from "react";
import { hasCode } from "../../../model/errors.ts";
import type { SearchPause } from "../../../model/paging.ts";
import type { PartitionState as PartitionEntry, Projections } from "../../../model/projections/projections.ts";
import { formatBytes } from "../../../model/text/quantities.ts";
import { bytesOf, textOf } from "../../../model/text/text.ts";
import { useArea } from "../../components/area.tsx";
import { FilterNote } from "../../components/filter-prompt.tsx";
import { openFormDialog } from "../../components/form.tsx";
import { BorderLabels } from "../../components/frame.tsx";
import { NoMatch } from "../../components/notice.tsx";
import { type Column, fitColumn, Table } from "../../components/table.tsx";
import { Text } from "../../components/text.tsx";
import { WhenLoaded } from "../../components/when-loaded.tsx";
import { useBackend } from "../../contexts/backend.ts";
import { useDialogs } from "../../contexts/dialogs.ts";
import { useNavigate } from "../../contexts/navigation.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import { useCopy } from "../../hooks/use-copy.ts";
import { useFilter } from "../../hooks/use-filter.tsx";
import { type PagedSelection, usePagedList } from "../../hooks/use-paged-list.ts";
import { GLOBAL_KEYS } from "../../keys/common-keys.ts";
import { type PageRequest, searchPage } from "../../stores/name-search.ts";
import type { PagedSource } from "../../stores/paged-list.ts";
import { PREVIEW_LENGTH } from "../../streams/event-row.ts";
import { errorText } from "../../text/advice.ts";
import { searchProgressText } from "../../text/figures.ts";
import { span } from "../../text/line.ts";
import { colourJson } from "../../text/syntax.ts";
import { PROJECTION_KEYS } from "../keys.ts";
import { PartitionStateView } from "../partition-state.tsx";
import { partitionRoute } from "../routes.ts";
import type { TabProps } from "./tab-props.ts";

/** A row holds only a preview of the state, so that memory use and frame time do not depend on the states' size. */
interface PartitionRow extends SearchPause {
  partition: string;
  bytes: number;
  preview: string;
}

function rowOf({ partition, state = "", searched }: PartitionEntry & SearchPause): PartitionRow {
  // The preview is copied through bytes, because a V8 string slice would keep the whole state in memory.
  const preview = textOf(bytesOf(state.slice(0, PREVIEW_LENGTH)));
  return { partition, searched, bytes: Buffer.byteLength(state), preview };
}

function partitionRows(projections: Projections, name: string, filter: string): PagedSource<PartitionRow> {
  const list = async ({ from, ...page }: PageRequest<PartitionRow>): Promise<PartitionRow[]> => {
    const options = { ...page, after: from?.partition, filter: filter || undefined, mayPause: true };
    return (await projections.partitions(name, options)).map(rowOf);
  };
  return { keyOf: ({ partition }) => partition, page: (request, search) => searchPage(list, request, search) };
}

const PARTITION: Column<PartitionRow> = {
  title: "PARTITION",
  cell: ({ partition }) => [partition === "" ? span("(root)", "muted") : span(partition)],
};
const SIZE: Column<PartitionRow> = {
  title: "SIZE",
  align: "right",
  cell: (row) => [span(formatBytes(row.bytes), "muted")],
};
const STATE: Column<PartitionRow> = { title: "STATE", cell: ({ preview }, width) => colourJson(preview, width) };

interface PartitionListProps {
  name: string;
  list: PagedSelection<PartitionRow>;
  filter: string;
  onFilter(filter: string): void;
}

function PartitionList({ name, list, filter, onFilter }: PartitionListProps): ReactElement {
  const { projections } = useBackend();
  const navigate = useNavigate();
  const { width } = useArea();
  const { rows, selected } = list;
  useFilter(filter, onFilter);
  useCopy("the partition's state", () => selected && projections.state(name, selected.partition));
  useCommands(GLOBAL_KEYS, { open: selected && (() => navigate.open(partitionRoute(name, selected.partition))) });
  const progress = searchProgressText(list.searched);
  return (
    <>
      <WhenLoaded state={list}>
        <Table
          selection={list}
          columns={[fitColumn(PARTITION, rows, width >> 1), fitColumn(SIZE, rows, 10), STATE]}
          unfocusedHighlight="none"
          showsPosition={list.atStart && list.atEnd}
        />
        {rows.length === 0 && <NoMatch noun="partition" isSearching={progress !== undefined} />}
      </WhenLoaded>
      <BorderLabels
        edge="bottom"
        // The filter is padded to cover the "next tab" hint, which is drawn in the same place.
        left={filter !== "" && <FilterNote text={filter.padEnd("] next tab".length)} />}
        right={progress && <Text style="muted">{progress}</Text>}
      />
    </>
  );
}

/** Shows a projection's single state, or the list of its partitions if it is partitioned. */
export function StateTab({ projection: { name } }: TabProps): ReactElement {
  const { projections } = useBackend();
  const [dialogs, navigate] = [useDialogs(), useNavigate()];
  const [filter, setFilter] = useState("");
  const list = usePagedList(useMemo(() => partitionRows(projections, name, filter), [projections, name, filter]));

  const lookUp = (): Promise<void> =>
    openFormDialog(dialogs, {
      title: `A partition of ${name}`,
      fields: { key: { label: "Key", hint: "a stream's name, or what partitionBy returns" } },
      initial: { key: "" },
      submit: async ({ key }) => navigate.open(partitionRoute(name, key)),
    });
  useCommands(PROJECTION_KEYS, { partition: lookUp }, { withoutFocus: true });

  const whyUnlisted = hasCode(list.error, "unsupported") ? errorText(list.error) : undefined;
  const hasOnlyRoot = filter === "" && list.isLoaded && list.rows.every(({ partition }) => partition === "");
  if (whyUnlisted || hasOnlyRoot) return <PartitionStateView name={name} partition="" warning={whyUnlisted} />;
  return <PartitionList name={name} list={list} filter={filter} onFilter={setFilter} />;
}
