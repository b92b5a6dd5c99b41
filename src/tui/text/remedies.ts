/** A name as it stands in a command, if one does: a plain word, or quoted for a shell. */
const NAME = String.raw`(?: --)?(?: (?:\$'(?:[^'\\]|\\.)*'|'(?:[^']|'\\'')*'|[\w-](?:[\w.-]*[\w-])?))?`;

/** The commands that a key stands for. One that none does stays as it is. */
const KEYS: [command: string, key: string][] = [
  [String.raw`(?:Run|Start it:) estui projection start '(\$\w+)'`, "Select $1, and press s"],
  [String.raw`Run estui projection explain '(\$\w+)'`, "Select $1 to see why"],
  [`Run estui projection start${NAME}`, "Press s to start it"],
  [`run estui projection start${NAME}`, "press s to start it"],
  [`run estui projection skip${NAME}`, "press S to skip it"],
  [`, and run estui projection update${NAME}(?: FILE)?`, ": press e"],
  [", and update with --reset", ": press e, and tick the box that resets it"],
  [
    ` with estui projection config(?: --restart)?${NAME} emitEnabled=true(?: --restart)?`,
    ": press c, and tick emitEnabled",
  ],
  [` with estui projection config${NAME}`, ": press c"],
  [`See it happen with estui step${NAME}`, "Press d to see it happen"],
  [`run estui step${NAME}`, "press d"],
  [`^estui step${NAME}`, "The debugger, d,"],
  ["with estui read '(.*)'", "in the stream $1"],
  ["Ask for one by its key", "Press p to look one up by its key"],
  ["`estui streams` lists them", "Press 1 to list them"],
  ["`estui projection list` shows them", "Press 2 to list them"],
  ["estui streams lists all", "S in the list searches them all"],
  ["Try estui projection explain", "Its Status tab says more"],
  [" with estui projection skip", " by a skip"],
  ["with estui streams", "with the list of streams"],
];

/** Advice that was written for the command line, with the console's keys in place of its commands. */
export function inKeys(remedy: string): string {
  return KEYS.reduce((text, [command, key]) => text.replace(new RegExp(command), key), remedy);
}
