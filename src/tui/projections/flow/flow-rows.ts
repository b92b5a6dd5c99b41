import { isSystemProjection } from "../../../model/projections/projection-status.ts";
import { ALL } from "../../../model/streams/stream-names.ts";
import { formatCount } from "../../../model/text/quantities.ts";
import type { Flow, FlowNode } from "../../../ops/projections/flow.ts";

export interface FlowRow {
  /** The way to it, because a stream or a projection can be reached by several. */
  key: string;
  branches: string;
  kind: "stream" | "projection" | "remark";
  name: string;
  remark?: string;
}

type Branch = Pick<FlowRow, "kind" | "name" | "remark"> & { isUncertain?: boolean };

const MAX_UNREAD = 3;

/** The graph as trees that grow from the streams which no projection writes. What is reached twice is drawn once. */
export function flowRows(flow: Flow): FlowRow[] {
  const nodes = flow.nodes.filter(({ name }) => !isSystemProjection(name));
  // Everything reaches $all, so a line to it would tell nothing.
  const edges = flow.edges.filter(({ from, stream }) => !isSystemProjection(from) && stream !== ALL);
  const rows: FlowRow[] = [];
  const drawn = new Set<string>();

  function outputsOf({ name, outputs, listed }: FlowNode): Branch[] {
    const read = new Map(edges.filter(({ from }) => from === name).map(({ stream, isCertain }) => [stream, isCertain]));
    const unread = outputs.filter((stream) => !read.has(stream));
    // "1 more" would take the row that the name itself needs.
    const named = unread.length > MAX_UNREAD + 1 ? unread.slice(0, MAX_UNREAD) : unread;
    const more = unread.length - named.length;
    const remarks = [
      ...(more > 0 ? [`${listed === "some" ? "over " : ""}${formatCount(more)} more`] : []),
      ...(listed === "unknown" ? ["its streams cannot be listed"] : []),
    ];
    return [
      ...[...read].map(([stream, isCertain]): Branch => ({ kind: "stream", name: stream, isUncertain: !isCertain })),
      ...named.map((stream): Branch => ({ kind: "stream", name: stream })),
      ...remarks.map((remark): Branch => ({ kind: "remark", name, remark })),
    ];
  }

  function childrenOf({ kind, name }: Branch): Branch[] {
    if (kind === "projection") return nodes.filter((node) => node.name === name).flatMap(outputsOf);
    const readers = kind === "stream" ? nodes.filter(({ inputs }) => inputs.includes(name)) : [];
    return readers.map((node) => ({ kind: "projection", name: node.name }));
  }

  function grow(branch: Branch, path: string, branches: string, indent: string): void {
    const { kind, name, isUncertain } = branch;
    const id = `${kind} ${name}`;
    const key = `${path}\n${id}`;
    const all = isUncertain ? [] : childrenOf(branch);
    const isRepeat = drawn.has(id) && all.length > 0;
    const remark = isUncertain ? "perhaps" : isRepeat ? "see above" : branch.remark;
    rows.push({ key, branches, kind, name, remark });
    if (isUncertain || isRepeat) return;
    drawn.add(id);
    all.forEach((child, index) => {
      const isLast = index === all.length - 1;
      const arrow = `${isLast ? "└" : "├"}${child.isUncertain ? "┄" : "─"}▶ `;
      grow(child, key, indent + arrow, indent + (isLast ? "   " : "│  "));
    });
  }

  const inputs = [...new Set(nodes.flatMap((node) => node.inputs))].sort();
  const isWritten = (input: string): boolean => edges.some(({ stream, isCertain }) => isCertain && stream === input);
  // Written streams come second, and are left only when they are part of a loop.
  for (const name of [...inputs.filter((input) => !isWritten(input)), ...inputs.filter(isWritten)]) {
    if (!drawn.has(`stream ${name}`)) grow({ kind: "stream", name }, "", "", "");
  }
  for (const { name } of nodes) if (!drawn.has(`projection ${name}`)) grow({ kind: "projection", name }, "", "", "");
  return rows;
}
