import { expect, test } from "vitest";
import { splitShellWords } from "../../../src/tui/terminal/shell-words.ts";

test("splits an editor command into words without expanding anything", () => {
  expect(splitShellWords(`"/my apps/code" --wait a\\ b '$HOME;' *`)).toEqual([
    "/my apps/code",
    "--wait",
    "a b",
    "$HOME;",
    "*",
  ]);
});
