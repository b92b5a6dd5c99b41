import { expect, test } from "vitest";
import { keysOf } from "../../../src/tui/keys/key-names.ts";

test("keys that arrive together are split", () => {
  expect(keysOf("j\r\t\x04注", {})).toEqual(["j", "Enter", "Tab", "Ctrl-D", "注"]);
  expect(keysOf("q", { meta: true })).toEqual(["Esc", "q"]);
});
