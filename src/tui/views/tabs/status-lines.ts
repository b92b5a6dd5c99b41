import { addressOf } from "../../../model/events.ts";
import {
  healthOf,
  type ProjectionStatus,
  pendingWrites,
  phaseOf,
  reachedOf,
} from "../../../model/projection-status.ts";
import { countOf, formatCount } from "../../../model/quantities.ts";
import { sourceExcerpt } from "../../documents/source-lines.ts";
import { clamp } from "../../layout.ts";
import type { ProjectionRoster } from "../../models/projection-roster.ts";
import { gap, type Line, span, spread, wrap } from "../../text/line.ts";
import { roughDuration, shortTime } from "../../text/times.ts";
import { percentText, progressBar, rateText, sparkline } from "../../widgets/charts.ts";
import { drawFields } from "../../widgets/fields.ts";
import { lookOf } from "../health.ts";
import type { FindingLines } from "./finding-lines.ts";

const WIDEST_BAR = 72;
const LONGEST_FAULT = 1_000;

function progressLines(projection: ProjectionStatus, secondsLeft: number | undefined, width: number): Line[] {
  const { symbol, phrase, style } = lookOf(projection);
  const isCatchingUp = healthOf(projection) === "catching-up" && secondsLeft !== undefined;
  const left = isCatchingUp ? [span(`about ${roughDuration(secondsLeft)} left`, "muted")] : [];
  const full = Math.min(width, WIDEST_BAR);
  return [
    spread([span(`${symbol} ${phrase}`, style === "muted" ? "strong" : style)], left, full),
    [
      ...progressBar(projection.progress, full - 5, style),
      span(percentText(projection.progress).padStart(5), "strong"),
    ],
  ];
}

function faultLines(projection: ProjectionStatus, source: string, width: number): Line[] {
  if (phaseOf(projection.status) !== "faulted") return [];
  const fault = projection.fault ?? { message: projection.stateReason };
  const paragraphs = fault.message.slice(0, LONGEST_FAULT).split(/[\r\n]+/);
  const cause = fault.event && [
    span("At ", "muted"),
    span(`${addressOf(fault.event)} `),
    span(fault.event.type, "strong"),
  ];
  return [
    [],
    ...paragraphs.flatMap((text) => wrap([span(text, "bad")], width)),
    ...sourceExcerpt(source, fault, width),
    ...(cause ? wrap(cause, width) : []),
  ];
}

function checkpointText({ checkpoint, lastCheckpoint }: ProjectionStatus): string {
  if (!checkpoint) return lastCheckpoint;
  const written = checkpoint.time === undefined ? "none yet" : `at ${shortTime(checkpoint.time)}`;
  return checkpoint.handledSince > 0 ? `${written}, ${countOf(checkpoint.handledSince, "event")} since` : written;
}

function figureLines(projection: ProjectionStatus, roster: ProjectionRoster, width: number): Line[] {
  const { input, lag } = projection;
  const rate = roster.rateOf(projection.name);
  const waiting = pendingWrites(projection);
  const reached = reachedOf(projection);
  return drawFields(
    [
      input && ["Input", input.streams.join(", ")],
      reached === undefined || input?.events === undefined
        ? undefined
        : ["Reached", `${formatCount(reached)} of ${countOf(input.events, "event")}`],
      ["Behind", lag === null ? "unknown" : countOf(lag, "event")],
      ["Rate", [...sparkline(rate.history, clamp(width - 24, 8, 48)), gap(1), span(rateText(rate.perSecond))]],
      ["Handled", `${formatCount(projection.eventsProcessedAfterRestart)} since it started`],
      ["Position", projection.position],
      ["Checkpoint", checkpointText(projection)],
      ["Writes", `${formatCount(projection.writesInProgress)} in flight, ${formatCount(waiting)} waiting`],
      ["Buffered", countOf(projection.bufferedEvents, "event")],
      ["Partitions", `${formatCount(projection.partitionsCached)} cached`],
      ["Status", projection.status],
      ["Mode", `${projection.mode}, version ${projection.version}`],
    ],
    width,
  );
}

export function statusLines(
  projection: ProjectionStatus,
  roster: ProjectionRoster,
  source: string,
  findings: FindingLines,
  width: number,
): Line[] {
  return [
    ...progressLines(projection, roster.secondsLeft(projection), width),
    ...faultLines(projection, source, width),
    ...findings.urgent,
    [],
    ...figureLines(projection, roster, width),
    ...findings.notes,
  ];
}
