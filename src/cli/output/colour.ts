import { styleText } from "node:util";

export type Colour = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";

/** Decides whether to use colour on a stream. The commands and the console share this rule. */
export function wantsColour({ isTTY }: Pick<NodeJS.WriteStream, "isTTY">, env = process.env): boolean {
  const isTurnedOff = Boolean(env.NO_COLOR) || env.FORCE_COLOR === "0" || env.FORCE_COLOR === "false";
  return isTTY === true && env.TERM !== "dumb" && !isTurnedOff;
}

export function paint(colour: Colour | undefined, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return colour && wantsColour(stream) ? styleText(colour, text, { validateStream: false }) : text;
}
