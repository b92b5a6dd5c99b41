const WORD = /(?:"(?:[^"\\]|\\.)*"|'[^']*'|\\.|[^\s\\])+/g;
const QUOTING = /"((?:[^"\\]|\\.)*)"|'([^']*)'|\\([\s"'\\])/g;

/** Splits a command such as `code --wait` as a shell would, with its quoting and none of its expansions. */
export function splitShellWords(command: string): string[] {
  return (command.match(WORD) ?? []).map((word) =>
    word.replace(QUOTING, (_, double, single, escaped) => double?.replace(/\\(["\\])/g, "$1") ?? single ?? escaped),
  );
}
