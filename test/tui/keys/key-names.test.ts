import { expect, test } from "vitest";
import { parseKeys } from "../../../src/tui/keys/key-names.ts";

test("splits keys that arrive together into separate key names", () => {
  expect(parseKeys("j\r\t\x04注", {})).toEqual(["j", "Enter", "Tab", "Ctrl-D", "注"]);
  expect(parseKeys("q", { meta: true })).toEqual(["Esc", "q"]);
});
