import type { ReadModelStatus } from "../ops/read-models/checkpoints.ts";
import type { Dialog } from "./dialogs/dialogs.ts";
import type { Offer } from "./keys/commands.ts";
import { drawHints, hinted, hintLine } from "./keys/hint-line.ts";
import { bodyOf, centred, isTooSmall, layoutOf, type PaneName, type Rect, type Size, SMALLEST } from "./layout.ts";
import type { Message } from "./models/messages.ts";
import { outageAmong } from "./models/outage.ts";
import type { Poll } from "./models/poll.ts";
import { fill, gap, type Line, slice, span } from "./text/line.ts";
import { readModelPane } from "./views/read-model-pane.ts";
import { type BoxContent, drawBox, insideOf, type Pane } from "./widgets/box.ts";
import { messageLines } from "./widgets/message-lines.ts";
import { notice } from "./widgets/notice.ts";
import type { Workspace } from "./workspace.ts";

export interface Scene {
  header: Line;
  workspace: Workspace;
  readModels: Pick<Poll<ReadModelStatus[]>, "value" | "error">;
  /** Takes the place of the workspace. */
  cover?: { panes(body: Rect): Pane[] };
  dialog?: Dialog;
  message?: Message;
  /** Whether the whole store is out of reach, which makes stale even the panes that are asking nothing. */
  isCutOff: boolean;
  offers: readonly Offer[];
}

const MOST_MESSAGE_ROWS = 4;
/** From the outside of a dialog's border to its text. */
const MARGIN: Size = { width: 3, height: 2 };

function place(rows: Line[], { x, y, width }: Omit<Rect, "height">, lines: readonly Line[]): void {
  lines.forEach((line, offset) => {
    const row = rows[y + offset] ?? [];
    rows[y + offset] = [...fill(slice(row, 0, x), x), ...fill(line, width), ...slice(row, x + width, Infinity)];
  });
}

function dimmed(lines: readonly Line[]): Line[] {
  return lines.map((line) => line.map((part) => (part.style === "selected" ? part : { ...part, style: "muted" })));
}

function markedStale(content: BoxContent, cause?: string): BoxContent {
  const note = cause === undefined ? content.note : [span(cause, "warning")];
  return { ...content, note, badge: [span(" stale ", "caution")], lines: dimmed(content.lines) };
}

/** The read models, where there are any and no pane is zoomed. */
function stripIn(main: Rect | undefined, { workspace, readModels, isCutOff }: Scene): Pane | undefined {
  if (!main || workspace.zoomed || !readModels.value?.length) return undefined;
  const pane = readModelPane(readModels.value, main);
  return isCutOff || readModels.error !== undefined ? { ...pane, content: markedStale(pane.content) } : pane;
}

function workspacePanes(size: Size, scene: Scene): Pane[] {
  const { workspace, isCutOff } = scene;
  const layout = layoutOf(size, workspace.zoomed);
  const strip = stripIn(layout.detail, scene);
  if (strip && layout.detail) layout.detail = { ...layout.detail, height: layout.detail.height - strip.rect.height };
  const panes = (Object.entries(layout) as [PaneName, Rect][]).map(([pane, rect]) => {
    const isFocused = pane === workspace.focus;
    const view = workspace.viewIn(pane);
    const drawn = view.draw({ size: insideOf(rect), isFocused });
    // When the whole store is cut off, the message line has the cause.
    const cause = isCutOff ? undefined : outageAmong(view.feeds());
    return { rect, isFocused, content: isCutOff || cause !== undefined ? markedStale(drawn, cause) : drawn };
  });
  return strip ? [...panes, strip] : panes;
}

function placePanes(rows: Line[], size: Size, scene: Scene): void {
  const hasKeys = scene.dialog === undefined || scene.dialog.width === "prompt";
  for (const { rect, content, isFocused } of scene.cover?.panes(bodyOf(size)) ?? workspacePanes(size, scene)) {
    const box = drawBox(content, rect, isFocused ? "accent" : "muted");
    place(rows, rect, hasKeys ? box : box.map((line) => line.map((part) => ({ ...part, style: "muted" }))));
  }
}

function placeDialog(rows: Line[], size: Size, dialog: Dialog, offers: readonly Offer[]): void {
  if (dialog.width === "prompt") {
    const room = { width: size.width - 2, height: 1 };
    place(rows, { x: 1, y: size.height - 2, width: room.width }, dialog.draw(room).lines);
    return;
  }
  const body = bodyOf(size);
  const width = Math.min(dialog.width, body.width - 2 * MARGIN.width);
  const room = { width, height: body.height - 2 * MARGIN.height };
  const { title, lines, position, style = "title" } = dialog.draw(room);
  const padded = [[], ...lines.slice(0, room.height).map((line) => [gap(MARGIN.width - 1), ...line]), []];
  const rect = centred({ width: width + 2 * MARGIN.width, height: padded.length + 2 }, body);
  const content = { title: [span(title, style)], note: drawHints(hinted(offers)), position, lines: padded };
  place(rows, rect, drawBox(content, rect, style));
}

/** Every row of the screen, each no wider than it. */
export function drawScreen(size: Size, scene: Scene): Line[] {
  const rows = Array.from({ length: size.height }, (): Line => []);
  const across = (y: number, lines: readonly Line[]) => place(rows, { x: 0, y, width: size.width }, lines);
  if (isTooSmall(size)) {
    const need = `It is ${size.width}×${size.height}, and estui needs ${SMALLEST.width}×${SMALLEST.height}. q quits.`;
    across(0, notice(size, "The window is too small.", need).slice(0, size.height));
    return rows;
  }
  const { header, dialog, message, offers } = scene;
  across(0, [header]);
  placePanes(rows, size, scene);
  if (message) {
    const lines = messageLines([gap(1)], message, size.width - 1).slice(0, MOST_MESSAGE_ROWS);
    across(size.height - 1 - lines.length, lines);
  }
  if (dialog) placeDialog(rows, size, dialog, offers);
  if (!dialog || dialog.width === "prompt") across(size.height - 1, [hintLine(offers, size.width)]);
  return rows;
}
