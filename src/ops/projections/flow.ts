import type { Backend } from "../../model/backend.ts";
import { inputsOf } from "../../model/projections/definition.ts";
import { isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import { indexerOf } from "../../model/projections/stale-index.ts";
import { ALL, CATEGORY_PREFIX, isIndexStream, isSystemStream } from "../../model/streams/stream-names.ts";
import { mapFewAtOnce } from "../at-once.ts";
import { findStream } from "../streams/find-stream.ts";
import { unlessUnavailable } from "../unless-unavailable.ts";
import { mayWrite } from "./feeders.ts";

export interface FlowNode {
  name: string;
  inputs: string[];
  /** The first streams that it has emitted to, by name. */
  outputs: string[];
  /** `some`: there are more than are listed. `unknown`: the backend cannot list them. */
  listed: "all" | "some" | "unknown";
}

/** What `from` writes reaches `to` through `stream`, which is an input of `to`. */
export interface FlowEdge {
  from: string;
  to: string;
  stream: string;
  /** False where it is possible, but cannot be told from names. */
  isCertain: boolean;
}

export interface Flow {
  nodes: FlowNode[];
  edges: FlowEdge[];
}

const MOST_OUTPUTS = 500;

async function nodeOf({ projections }: Backend, { name, input }: ProjectionStatus): Promise<FlowNode> {
  if (isSystemProjection(name)) return { name, inputs: [], outputs: [], listed: "unknown" };
  const definition = input ? undefined : await unlessUnavailable(projections.definition(name));
  const inputs = input?.streams ?? (definition ? inputsOf(definition).map(({ stream }) => stream) : []);
  const emitted = await unlessUnavailable(projections.emitted(name, { count: MOST_OUTPUTS }));
  const outputs = emitted?.map(({ stream }) => stream) ?? [];
  return { name, inputs, outputs, listed: !emitted ? "unknown" : outputs.length < MOST_OUTPUTS ? "all" : "some" };
}

/** For an input that gathers many streams: true if it has the node's output, and false if it may. */
async function gathers(backend: Backend, node: FlowNode, stream: string): Promise<boolean | undefined> {
  if (isSystemProjection(node.name)) return indexerOf(stream) === node.name || undefined;
  const written = node.outputs.filter((output) => !isSystemStream(output));
  const category = stream.startsWith(CATEGORY_PREFIX) ? `${stream.slice(CATEGORY_PREFIX.length)}-` : undefined;
  if (written.some((output) => stream === ALL || (category !== undefined && output.startsWith(category)))) return true;
  if (node.listed === "all") return category === undefined && written.length > 0 ? false : undefined;
  return (await mayWrite(backend, node.name, stream)) ? false : undefined;
}

async function writersOf(backend: Backend, nodes: FlowNode[], stream: string): Promise<Omit<FlowEdge, "to">[]> {
  if (stream === ALL || isIndexStream(stream)) {
    const verdicts = await mapFewAtOnce(nodes, (node) => gathers(backend, node, stream));
    return nodes.flatMap(({ name }, index) => {
      const isCertain = verdicts[index];
      return isCertain === undefined ? [] : [{ from: name, stream, isCertain }];
    });
  }
  const found = await unlessUnavailable(findStream(backend.streams, stream));
  const owner = typeof found === "object" ? found.owner : undefined;
  return nodes
    .filter(({ name, outputs }) => name === owner || outputs.includes(stream))
    .map(({ name }) => ({ from: name, stream, isCertain: true }));
}

/** Who reads what whom has written. Unlike `withFeeders`, it goes by what exists, and not by what may yet be written. */
export async function flowOf(backend: Backend): Promise<Flow> {
  const nodes = await mapFewAtOnce(await backend.projections.list(), (status) => nodeOf(backend, status));
  const edges: FlowEdge[] = [];
  for (const stream of new Set(nodes.flatMap(({ inputs }) => inputs))) {
    const writers = await writersOf(backend, nodes, stream);
    for (const { name: to } of nodes.filter(({ inputs }) => inputs.includes(stream))) {
      edges.push(...writers.filter(({ from, isCertain }) => isCertain || from !== to).map((edge) => ({ ...edge, to })));
    }
  }
  return { nodes, edges };
}

/** The other projections whose output is known to reach this one, directly or through a third. */
export async function knownUpstreamOf(backend: Backend, name: string): Promise<Set<string>> {
  const edges = (await flowOf(backend)).edges.filter(({ isCertain }) => isCertain);
  const reached = new Set([name]);
  for (const fed of reached) for (const { from, to } of edges) if (to === fed) reached.add(from);
  reached.delete(name);
  return reached;
}

/** The other projections that the output of these reaches, directly or through a third, nearest first. Errs towards yes. */
export async function downstreamOf(backend: Backend, names: string[]): Promise<string[]> {
  const { edges } = await flowOf(backend);
  const reached = new Set(names);
  for (const name of reached) for (const { from, to } of edges) if (from === name) reached.add(to);
  return [...reached].filter((name) => !names.includes(name));
}
