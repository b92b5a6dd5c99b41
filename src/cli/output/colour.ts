import { styleText } from "node:util";

export type Colour = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";

/** The one rule, for the commands and the console alike. */
export function wantsColour({ isTTY }: Pick<NodeJS.WriteStream, "isTTY">, env = process.env): boolean {
  const isTurnedOff = Boolean(env.NO_COLOR) || env.FORCE_COLOR === "0" || env.FORCE_COLOR === "false";
  return isTTY === true && env.TERM !== "dumb" && !isTurnedOff;
}

export function paint(colour: Colour | undefined, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return colour && wantsColour(stream) ? styleText(colour, text, { validateStream: false }) : text;
}
