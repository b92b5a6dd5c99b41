import { expect, test } from "vitest";
import { labelOf } from "../../src/tui/keys/key-names.ts";
import { type Binding, KEY_GROUPS } from "../../src/tui/keys/key-table.ts";

const INTRODUCTION = `# Keys

\`?\` shows this list in the [console](console.md), and \`:\` finds a command by its words. A key that writes is off in
read-only mode, or without the right to it. The mouse wheel acts as ↑ and ↓. Text fields take ← → Home End
Backspace Delete, and Ctrl-A, Ctrl-E, Ctrl-W, Ctrl-U and Ctrl-K as in a shell.

This page is made from \`src/tui/keys/key-table.ts\`. To renew it, run \`npx vitest run key-reference --update\`.
`;

/** Padded as the formatter would pad it, so that formatting the page changes nothing. */
function table(bindings: Binding[]): string {
  const titles = ["Keys", "Action", "Writes"];
  const rows = bindings.map(({ keys, does, writes }) => [
    keys.map((key) => `\`${labelOf(key)}\``).join(" "),
    does,
    writes ? "yes" : "",
  ]);
  const widths = titles.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column]?.length ?? 0)));
  return [titles, widths.map((width) => "-".repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(" | ")} |\n`)
    .join("");
}

test("docs/keys.md lists the key table", async () => {
  const sections = Object.entries(KEY_GROUPS).map(
    ([title, group]) => `\n## ${title}\n\n${table(Object.values(group))}`,
  );
  await expect(INTRODUCTION + sections.join("")).toMatchFileSnapshot("../../docs/keys.md");
});
