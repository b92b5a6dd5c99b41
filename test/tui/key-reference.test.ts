import { expect, test } from "vitest";
import { labelOf } from "../../src/tui/keys/key-names.ts";
import { type Binding, KEY_GROUPS } from "../../src/tui/keys/key-table.ts";

const INTRODUCTION = `# Keys

\`?\` shows this list in the [console](console.md), and \`:\` finds a command by its words. A key that writes is off in
read-only mode. The mouse wheel acts as ↑ and ↓. Text fields take ← → Home End Backspace Delete, and Ctrl-A, Ctrl-E,
Ctrl-W, Ctrl-U and Ctrl-K as in a shell.

This page is made from \`src/tui/keys/key-table.ts\`. To renew it, run \`npx vitest run key-reference --update\`.
`;

function row({ keys, does, writes }: Binding): string {
  return `| ${keys.map((key) => `\`${labelOf(key)}\``).join(" ")} | ${does} | ${writes ? "yes " : ""}|\n`;
}

test("docs/keys.md lists the key table", async () => {
  const sections = Object.entries(KEY_GROUPS).map(
    ([title, group]) =>
      `\n## ${title}\n\n| Keys | Action | Writes |\n|---|---|---|\n${Object.values(group).map(row).join("")}`,
  );
  await expect(INTRODUCTION + sections.join("")).toMatchFileSnapshot("../../docs/keys.md");
});
