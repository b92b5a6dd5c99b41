import { expect, test } from "vitest";
import { inKeys } from "../../../src/tui/text/remedies.ts";

test.each([
  ["Run estui projection start v1.2.", "Press s to start it."],
  ["Run estui projection start '$by_category'.", "Select $by_category, and press s."],
  [
    "See it happen with estui step 'it'\\''s. So'. Mend the source, and run estui projection update 'it'\\''s. So' FILE.",
    "Press d to see it happen. Mend the source: press e.",
  ],
  [
    "Allow it with estui projection config a emitEnabled=true --restart. Then run estui projection start a.",
    "Allow it: press c, and tick emitEnabled. Then press s to start it.",
  ],
  [
    "Allow it with estui projection config --restart -- -y emitEnabled=true. Then run estui projection start -- -y.",
    "Allow it: press c, and tick emitEnabled. Then press s to start it.",
  ],
  ["See which with estui read '$projections-a-skipped'.", "See which in the stream $projections-a-skipped."],
  ['There is no stream "a". `estui streams` lists them.', 'There is no stream "a". Press 1 to list them.'],
  [
    'There is no projection "a". `estui projection list` shows them.',
    'There is no projection "a". Press 2 to list them.',
  ],
  ["Run estui projection restart-subsystem.", "Run estui projection restart-subsystem."],
])("%s", (remedy, shown) => {
  expect(inKeys(remedy)).toBe(shown);
});
