import type { Message, Tone } from "../models/messages.ts";
import { hang, type Line, span } from "../text/line.ts";
import type { Style } from "../text/theme.ts";

const LOOKS: Record<Tone, [symbol: string, style: Style]> = {
  done: ["✓", "good"],
  note: ["·", "plain"],
  error: ["✕", "bad"],
};

export function messageLines(prefix: Line, { tone, text }: Message, width: number): Line[] {
  const [symbol, style] = LOOKS[tone];
  return hang([...prefix, span(`${symbol} `, style)], [span(text, style)], width);
}
