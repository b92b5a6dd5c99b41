import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/dialect.ts";
import type { Dialogs } from "../dialogs/dialogs.ts";
import type { Commands } from "../keys/commands.ts";
import type { Feed } from "../models/feed.ts";
import { Findings } from "../models/findings.ts";
import type { Overview } from "../models/overview.ts";
import type { ProjectionRoster } from "../models/projection-roster.ts";
import { gap, joinLines, span } from "../text/line.ts";
import type { BoxContent } from "../widgets/box.ts";
import { notice, noticeUnlessLoaded } from "../widgets/notice.ts";
import { lookOf } from "./health.ts";
import { titleOf } from "./labels.ts";
import { configTab } from "./tabs/config-tab.ts";
import { emittedTab } from "./tabs/emitted-tab.ts";
import { logTab } from "./tabs/log-tab.ts";
import { sourceTab } from "./tabs/source-tab.ts";
import { stateTab } from "./tabs/state-tab.ts";
import { statusTab } from "./tabs/status-tab.ts";
import type { Tab } from "./tabs/tab.ts";
import type { Filter, Go, PaneState, Subject, View } from "./view.ts";

const TAB_NAMES = ["Status", "State", "Source", "Emitted", "Config", "Log"] as const;

type TabName = (typeof TAB_NAMES)[number];

/** Shared by all projections, so that moving down the list compares the same tab of each. */
export class TabChoice {
  name: TabName = "Status";

  turn(step: 1 | -1): void {
    this.name = TAB_NAMES.at((TAB_NAMES.indexOf(this.name) + step) % TAB_NAMES.length) ?? this.name;
  }
}

const WIDTH_FOR_WIDE_GAPS = 46;

export class ProjectionView implements View {
  private readonly tabs: Record<TabName, Tab>;

  constructor(
    backend: Backend,
    overview: Overview,
    private readonly roster: ProjectionRoster,
    private readonly choice: TabChoice,
    dialogs: Dialogs,
    private readonly go: Go,
    private readonly name: string,
    dialect?: Dialect,
  ) {
    const { projections } = backend;
    this.tabs = {
      Status: statusTab(projections, roster, new Findings(backend, dialect), go, name),
      State: stateTab(projections, dialogs, go, name),
      Source: sourceTab(projections, name),
      Emitted: emittedTab(projections, overview, go, name),
      Config: configTab(projections, name),
      Log: logTab(projections, name),
    };
  }

  feeds(): Feed[] {
    return [this.roster.poll, ...this.tab.feeds()];
  }

  subject(): Subject {
    return { projections: this.roster.all.filter(({ name }) => name === this.name) };
  }

  filter(): Filter | undefined {
    return this.tab.filter?.();
  }

  copy(): ReturnType<NonNullable<View["copy"]>> {
    return this.tab.copy?.();
  }

  sharedCommands(): Commands {
    const event = this.roster.find(this.name)?.fault?.event;
    return {
      ...this.tab.sharedCommands?.(),
      "next-tab": () => this.choice.turn(1),
      "previous-tab": () => this.choice.turn(-1),
      ...(event && {
        "faulting-event": () => this.go({ kind: "event", stream: event.stream, cursor: event.revision }),
      }),
    };
  }

  commands(): Commands {
    return this.tab.commands();
  }

  draw({ size, isFocused }: PaneState): BoxContent {
    const title = titleOf(this.name, isFocused);
    const projection = this.roster.find(this.name);
    const failure = noticeUnlessLoaded(size, this.roster.poll);
    if (failure || !projection) return { title, lines: failure ?? notice(size, "This projection has been deleted.") };
    const names = TAB_NAMES.map((name) => [span(name, name === this.choice.name ? "tab" : "muted")]);
    const bar = [[gap(1), ...joinLines(names, gap(size.width < WIDTH_FOR_WIDE_GAPS ? 1 : 2))], []];
    const page = this.tab.draw({ size: { ...size, height: size.height - bar.length }, isFocused }, projection);
    const { symbol, word, style } = lookOf(projection);
    return {
      title,
      badge: [span(`${symbol} ${word}`, style)],
      note: page.note?.length ? page.note : [span("]", "title"), span(" next tab", "muted")],
      position: page.position,
      lines: [...bar, ...page.lines],
    };
  }

  private get tab(): Tab {
    return this.tabs[this.choice.name];
  }
}
