import type { Commands } from "./keys/commands.ts";
import type { ListName, PaneName } from "./layout.ts";
import type { ListView, Place, View } from "./views/view.ts";

const PANES: readonly PaneName[] = ["streams", "projections", "detail"];

/** Which view is in which pane, and which has the keys. */
export class Workspace {
  focus: PaneName = "streams";
  isZoomed = false;
  /** The list whose selected row the main pane shows. */
  private leader: ListName = "streams";
  private base?: { key: string; view: View };
  /** What has been opened on top of that, and the pane that Esc returns to from each. */
  private opened: { view: View; from: PaneName }[] = [];

  constructor(
    private readonly lists: Record<ListName, ListView>,
    private readonly viewOf: (place: Place | undefined) => View,
  ) {}

  get zoomed(): PaneName | undefined {
    return this.isZoomed ? this.focus : undefined;
  }

  get focused(): View {
    return this.viewIn(this.focus);
  }

  get visible(): View[] {
    return (this.isZoomed ? [this.focus] : PANES).map((pane) => this.viewIn(pane));
  }

  viewIn(pane: PaneName): View {
    if (pane !== "detail") return this.lists[pane];
    const top = this.opened.at(-1);
    if (top) return top.view;
    const place = this.lists[this.leader].place();
    const key = JSON.stringify(place ?? null);
    if (this.base?.key !== key) this.base = { key, view: this.viewOf(place) };
    return this.base.view;
  }

  focusOn(pane: PaneName): void {
    this.focus = pane;
    if (pane === "detail") return;
    this.leader = pane;
    this.opened = [];
  }

  open(place: Place): void {
    this.opened.push({ view: this.viewOf(place), from: this.focus });
    this.focus = "detail";
  }

  commands(): Commands {
    const { focus, focused } = this;
    const filter = focused.filter?.();
    const turn = (step: number) => () => this.focusOn(PANES.at((PANES.indexOf(focus) + step) % PANES.length) ?? focus);
    const toggleZoom = () => {
      this.isZoomed = !this.isZoomed;
    };
    const back = focus === "detail" ? () => this.back() : this.isZoomed ? toggleZoom : undefined;
    return {
      "focus-streams": () => this.focusOn("streams"),
      "focus-projections": () => this.focusOn("projections"),
      "next-pane": turn(1),
      "previous-pane": turn(-1),
      zoom: toggleZoom,
      back: filter?.text ? () => filter.set("") : back,
      ...(focus !== "detail" && this.lists[focus].place() && { open: () => this.focusOn("detail") }),
      ...((focus === "detail" || !this.isZoomed) && this.viewIn("detail").sharedCommands?.()),
      ...focused.commands(),
    };
  }

  private back(): void {
    this.focus = this.opened.pop()?.from ?? this.leader;
  }
}
