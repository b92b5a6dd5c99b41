import type { ReactElement } from "react";
import { Notice } from "../../components/notice.tsx";
import type { Column } from "../../components/table.tsx";
import { span } from "../../text/line.ts";
import { formatShortTime } from "../../text/times.ts";
import type { Election } from "../election-log.ts";
import type { TabProps } from "./tab-props.ts";
import { TabTable } from "./tab-table.tsx";

const LEADER: Column<Election> = { title: "NEW LEADER", cell: ({ leader }) => [span(leader)] };
const PREVIOUS: Column<Election> = {
  title: "BEFORE",
  cell: ({ leader, previousLeader }) => [
    span(previousLeader === leader ? "the same" : (previousLeader ?? "no leader"), "muted"),
  ],
};
const EPOCH: Column<Election> = { title: "EPOCH", align: "right", cell: ({ epoch }) => [span(String(epoch ?? ""))] };
const SEEN: Column<Election> = { title: "SEEN", cell: ({ seenAt }) => [span(formatShortTime(seenAt))] };

export function ElectionsTab({ elections }: TabProps): ReactElement {
  if (elections.length === 0) return <Notice>No election since the console opened.</Notice>;
  return (
    <TabTable
      noun="elections"
      rows={elections}
      columns={[LEADER, PREVIOUS, EPOCH, SEEN]}
      byImportance={[SEEN, PREVIOUS, EPOCH]}
      minSpareWidth={14}
    />
  );
}
