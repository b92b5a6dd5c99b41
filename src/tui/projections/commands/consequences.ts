import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import {
  countPassedEvents,
  isSystemProjection,
  type ProjectionStatus,
  phaseOf,
} from "../../../model/projections/projection-status.ts";
import type { EmittedStream, Projections } from "../../../model/projections/projections.ts";
import { joinNames } from "../../../model/text/name-list.ts";
import { countOf } from "../../../model/text/quantities.ts";
import { downstreamOf } from "../../../ops/projections/flow.ts";
import type { Consequences } from "../../components/confirm.tsx";

/** At most this many emitted streams are counted, so that a confirmation dialog never waits for a long scan. */
const MAX_COUNTED_STREAMS = 5_000;
const MAX_NAMED_STREAMS = 3;
const MAX_NAMED_PROJECTIONS = 8;

/** Joins names as "a, b and c". If there are more than `max`, the list ends in "and 3 more". */
export function formatNameList(names: readonly string[], max = MAX_NAMED_PROJECTIONS): string {
  return joinNames(names, max);
}

async function listEmittedStreams(projections: Projections, targets: readonly ProjectionStatus[]) {
  const unlisted: ProjectionStatus[] = [];
  const pageOf = (target: ProjectionStatus): Promise<EmittedStream[]> =>
    projections.emitted(target.name, { count: MAX_COUNTED_STREAMS }).catch((error: unknown) => {
      if (!hasCode(error, "unsupported")) throw error;
      unlisted.push(target);
      return [];
    });
  const pages = await Promise.all(targets.map(pageOf));
  const atLeast = pages.some(({ length }) => length === MAX_COUNTED_STREAMS) ? "at least " : "";
  const describe = (streams: EmittedStream[]): string => {
    const events = streams.reduce((sum, stream) => sum + stream.events, 0);
    const names = formatNameList(
      streams.map(({ stream }) => stream),
      MAX_NAMED_STREAMS,
    );
    return `${atLeast}${countOf(streams.length, "emitted stream")}, ${countOf(events, "event")} (${names})`;
  };
  return { streams: pages.flat(), describe, unlisted: targets.filter((target) => unlisted.includes(target)) };
}

function namesOf(targets: readonly ProjectionStatus[]): string {
  const names = targets.map(({ name }) => name);
  return formatNameList(names);
}

/** Returns a clause such as ", built from 12 events,", or "" if the count is unknown for any target. */
function builtFromClause(targets: readonly ProjectionStatus[]): string {
  const events = targets.reduce((sum, target) => sum + (countPassedEvents(target) ?? NaN), 0);
  return Number.isNaN(events) ? "" : `, built from ${countOf(events, "event")},`;
}

async function downstreamNote(
  backend: Backend,
  targets: readonly ProjectionStatus[],
  effect: string,
): Promise<string[]> {
  const names = await downstreamOf(
    backend,
    targets.map(({ name }) => name),
  );
  return names.length === 0 ? [] : ["", `Downstream, ${formatNameList(names)} ${effect}.`];
}

export function describeAbort(targets: readonly ProjectionStatus[]): Consequences {
  const events = targets.reduce((sum, { checkpoint }) => sum + (checkpoint?.handledSince ?? NaN), 0);
  const work = Number.isNaN(events) ? "" : `, ${countOf(events, "event")},`;
  return {
    paragraphs: [
      `The work of ${namesOf(targets)} since the last checkpoint${work} is lost, and redone at the next start.`,
    ],
  };
}

export async function describeReset(backend: Backend, targets: readonly ProjectionStatus[]): Promise<Consequences> {
  if (targets.every(({ name }) => isSystemProjection(name))) {
    const rebuilt = `What ${namesOf(targets)} has indexed is emptied and built again from the first event.`;
    return {
      paragraphs: [
        `${rebuilt} Readers of its streams will miss events until it has caught up.`,
        ...(await downstreamNote(backend, targets, "will be delayed meanwhile")),
      ],
    };
  }
  const { streams, describe, unlisted } = await listEmittedStreams(backend.projections, targets);
  const rewritten = [
    ...(streams.length > 0 ? [describe(streams)] : []),
    ...(unlisted.length > 0 ? [`Whatever ${namesOf(unlisted)} emitted, which cannot be listed,`] : []),
  ].map((description) => `${description} will be emptied and written again, so readers will see those events twice.`);
  return {
    paragraphs: [
      `The state of ${namesOf(targets)}${builtFromClause(targets)} is lost, and folded again from the first event.`,
      "",
      ...(rewritten.length === 0 ? ["Nothing has been emitted."] : rewritten),
      ...(await downstreamNote(backend, targets, "can see events again")),
    ],
  };
}

export async function describeDelete(backend: Backend, targets: readonly ProjectionStatus[]): Promise<Consequences> {
  const { streams, describe, unlisted } = await listEmittedStreams(backend.projections, targets);
  const tracked = streams.filter((stream) => stream.tracked);
  const untracked = streams.filter((stream) => !stream.tracked);
  const running = targets.filter(({ status }) => phaseOf(status) === "running");
  return {
    paragraphs: [
      `The source, checkpoints and state of ${namesOf(targets)}${builtFromClause(targets)} are lost.`,
      ...(running.length > 0 ? [`${namesOf(running)} will be stopped first.`] : []),
      ...(untracked.length > 0 ? ["", `Not tracked, and so kept: ${describe(untracked)}.`] : []),
      ...(unlisted.length > 0 ? ["", `Whatever ${namesOf(unlisted)} emitted cannot be listed, and is kept.`] : []),
      ...(await downstreamNote(backend, targets, "can be left without input")),
    ],
    option: tracked.length > 0 ? `Also delete ${describe(tracked)}` : undefined,
  };
}
