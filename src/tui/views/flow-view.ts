import type { Backend } from "../../model/backend.ts";
import { healthOf, phaseOf } from "../../model/projection-status.ts";
import { indexerOf } from "../../model/stale-index.ts";
import { flowOf } from "../../ops/flow.ts";
import { type Commands, motionCommands } from "../keys/commands.ts";
import type { Feed } from "../models/feed.ts";
import { Poll } from "../models/poll.ts";
import type { ProjectionRoster } from "../models/projection-roster.ts";
import { type Line, span } from "../text/line.ts";
import type { BoxContent } from "../widgets/box.ts";
import { rateText } from "../widgets/charts.ts";
import { KeyedList } from "../widgets/keyed-list.ts";
import { notice, noticeUnlessLoaded } from "../widgets/notice.ts";
import { type FlowRow, flowRows } from "./flow-rows.ts";
import { lookOf } from "./health.ts";
import { titleOf } from "./labels.ts";
import type { Go, PaneState, Subject, View } from "./view.ts";

const LONGEST_REASON = 200;

/** Inputs, projections and outputs. The shape changes seldom and costs reads; rates and faults come from the roster. */
export class FlowView implements View {
  private readonly list = new KeyedList<FlowRow>(({ key }) => key);
  private readonly poll: Poll<FlowRow[]>;

  constructor(
    backend: Backend,
    private readonly roster: ProjectionRoster,
    private readonly go: Go,
  ) {
    this.poll = new Poll(async () => flowRows(await flowOf(backend)), {
      everyMs: 3_000,
      onAnswer: (rows) => this.list.setRows(rows),
    });
  }

  feeds(): Feed[] {
    return [this.roster.poll, this.poll];
  }

  subject(): Subject {
    const row = this.list.selected;
    if (row?.kind === "stream") return { stream: row.name };
    return { projections: this.roster.all.filter(({ name }) => row?.kind === "projection" && name === row.name) };
  }

  commands(): Commands {
    const row = this.list.selected;
    return {
      ...motionCommands((motion) => this.list.move(motion)),
      flow: undefined,
      ...(row && {
        open: () =>
          this.go(
            row.kind === "stream" ? { kind: "stream", stream: row.name } : { kind: "projection", name: row.name },
          ),
      }),
    };
  }

  draw({ size, isFocused }: PaneState): BoxContent {
    const { list } = this;
    const lines =
      noticeUnlessLoaded(size, this.poll) ??
      (list.rows.length === 0
        ? notice(size, "Nothing flows yet.", "Press n to write a projection.")
        : list.draw(size, isFocused ? "focused" : "held", (row) => this.drawRow(row)));
    return { title: titleOf("Flow", isFocused), lines, position: list.viewport.position(list.rows.length) };
  }

  private drawRow({ branches, kind, name, remark }: FlowRow): Line {
    const stem = span(branches, "muted");
    if (kind === "remark") return [stem, span(remark ?? "", "muted")];
    const body = kind === "stream" ? this.drawStream(name) : this.drawProjection(name);
    return [stem, ...body, span(remark ? `  ${remark}` : "", "muted")];
  }

  private drawStream(stream: string): Line {
    const indexer = this.roster.find(indexerOf(stream) ?? "");
    const isFrozen = indexer && phaseOf(indexer.status) !== "running";
    return [span(stream, "accent"), span(isFrozen ? `  ${indexer.name} is not running` : "", "warning")];
  }

  private drawProjection(name: string): Line {
    const projection = this.roster.find(name);
    if (!projection) return [span(name, "muted")];
    const { symbol, word, style } = lookOf(projection);
    const health = healthOf(projection);
    const reason = (projection.fault?.message ?? projection.stateReason).slice(0, LONGEST_REASON);
    const state =
      health === "caught-up" || health === "catching-up"
        ? span(rateText(this.roster.rateOf(name).perSecond), "muted")
        : span(health === "faulted" ? `${word}: ${reason}` : word, style);
    return [span(`${symbol} `, style), span(`${name}  `, "strong"), state];
  }
}
