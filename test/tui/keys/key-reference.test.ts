import { expect, test } from "vitest";
import type { Binding } from "../../../src/tui/keys/binding.ts";
import { labelOf } from "../../../src/tui/keys/key-names.ts";
import { KEY_GROUPS } from "../../../src/tui/keys/key-table.ts";
import { markdownTable } from "../../support/markdown.ts";

const INTRODUCTION = `# Keys

\`?\` shows the keys of the focused pane in the [console](console.md), and \`:\` finds a command by its words. A key that
writes is off in read-only mode, or without the right to it. The mouse wheel acts as ↑ and ↓. Text fields take ← → Home
End Backspace Delete, and Ctrl-A, Ctrl-E, Ctrl-W, Ctrl-U and Ctrl-K as in a shell.

This page is made from \`src/tui/keys/key-table.ts\`. To renew it, run \`npx vitest run key-reference --update\`.
`;

function table(bindings: Binding[]): string {
  const rows = bindings.map(({ keys, description, writes }) => [
    keys.map((key) => `\`${labelOf(key)}\``).join(" "),
    description,
    writes ? "yes" : "",
  ]);
  return markdownTable(["Keys", "Action", "Writes"], rows);
}

test("docs/keys.md lists the key table", async () => {
  const sections = KEY_GROUPS.map(({ title, bindings }) => `\n## ${title}\n\n${table(Object.values(bindings))}`);
  await expect(INTRODUCTION + sections.join("")).toMatchFileSnapshot("../../../docs/keys.md");
});
