import type { ClusterNode } from "../../model/cluster/nodes.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import { type Column, fitColumn, spareWidth } from "../components/table.tsx";
import { type Line, sliceLine, span, widthOf } from "../text/line.ts";
import { appearanceOf } from "./health.ts";
import { nodeName, shortNodeName } from "./node-names.ts";

type NodeColumn = Column<ClusterNode>;

const MAX_COLUMN_WIDTH = 18;
const SYMBOL_WIDTH = 2;

/** Cuts the start of a name that is too long, because the addresses of a cluster differ at their ends. */
function nameCell(node: ClusterNode, nodes: readonly ClusterNode[], width: number): Line {
  const name = [span(longestName(nodes) <= width ? nodeName(node) : shortNodeName(node, nodes))];
  const end = widthOf(name);
  return end <= width ? name : [span("…", "muted"), ...sliceLine(name, end - width + 1, end)];
}

function longestName(nodes: readonly ClusterNode[]): number {
  return Math.max(...nodes.map((node) => span(nodeName(node)).width));
}

/** Formats a size in at most seven cells, as in `1.5 KiB`, `512 KiB` or `1010KiB`. */
function roughBytes(bytes: number): string {
  const withoutDecimal = formatBytes(bytes).replace(/(?<=\d\d)\.\d/, "");
  return withoutDecimal.replace(/(?<=\d{4}) (?=.iB)/, "");
}

const ROLE: NodeColumn = {
  title: "ROLE",
  cell(node) {
    const { word, style } = appearanceOf(node);
    return [span(word, style !== "good" ? style : node.role === "leader" ? "strong" : "plain")];
  },
};
const VERSION: NodeColumn = { title: "VERSION", cell: ({ version }) => [span(version ?? "", "muted")] };
const VERSION_NUMBER: NodeColumn = {
  title: "VERSION",
  cell: ({ version }) => [span(version?.replace(/-.*/, "…") ?? "", "muted")],
};
const BEHIND: NodeColumn = {
  title: "BEHIND",
  align: "right",
  // The figure changes with every poll under load, and must not move the other columns.
  width: "-999 KiB".length,
  cell({ behind, role, isAlive }) {
    if (behind === null || (isAlive && role === "leader")) return [];
    if (behind === 0) return isAlive ? [span("in sync", "muted")] : [];
    return [span(`-${roughBytes(behind)}`)];
  },
};

/** Returns the columns that fit in `width`. The version is left out before an address is shortened. */
export function nodeColumns(nodes: readonly ClusterNode[], width: number): NodeColumn[] {
  const name: NodeColumn = {
    title: "  NODE",
    cell(node, cellWidth) {
      const { symbol, style } = appearanceOf(node);
      return [span(`${symbol} `, style), ...nameCell(node, nodes, cellWidth - SYMBOL_WIDTH)];
    },
  };
  const fitted = (column: NodeColumn): NodeColumn => fitColumn(column, nodes, MAX_COLUMN_WIDTH);
  // A file's size is left to its Status tab, because here it would redraw an idle screen some time after each write.
  if (nodes.every(({ store }) => store)) return [name, fitted(ROLE)];
  const behind = nodes.length > 1 && nodes.some((node) => node.behind !== null) ? [BEHIND] : [];
  const withVersion = (version: NodeColumn): NodeColumn[] => [name, fitted(ROLE), fitted(version), ...behind];
  const fits = (columns: NodeColumn[]): boolean => spareWidth(columns, width) >= SYMBOL_WIDTH + longestName(nodes);
  return [VERSION, VERSION_NUMBER].map(withVersion).find(fits) ?? [name, fitted(ROLE), ...behind];
}
