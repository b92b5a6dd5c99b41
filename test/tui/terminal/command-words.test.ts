import { expect, test } from "vitest";
import { wordsOf } from "../../../src/tui/terminal/command-words.ts";

test("an editor command is split into words and nothing is expanded", () => {
  expect(wordsOf(`"/my apps/code" --wait a\\ b '$HOME;' *`)).toEqual(["/my apps/code", "--wait", "a b", "$HOME;", "*"]);
});
