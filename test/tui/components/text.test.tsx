import { renderToString } from "ink";
import { expect, test } from "vitest";
import { Text } from "../../../src/tui/components/text.tsx";

test("makes control characters visible, also inside a fragment", () => {
  const hostile = "\x1b]8;;x\x07";
  const inFragment = <>a {hostile}</>;
  expect(
    renderToString(
      <Text>
        {hostile} {inFragment}
      </Text>,
    ),
  ).toBe("␛]8;;x␇ a ␛]8;;x␇");
});
