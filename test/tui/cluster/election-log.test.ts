import { expect, test } from "vitest";
import { ElectionLog } from "../../../src/tui/cluster/election-log.ts";
import { member } from "./fake-members.ts";

/** Each step is the leader's number and its epoch, or null while there is no leader. */
function electionsAfter(steps: ([number, number | null] | null)[]): string[] {
  const log = new ElectionLog();
  const lists = steps.map((step) => (step ? [member(step[0], { role: "leader", epoch: step[1] })] : [member(2)]));
  return lists
    .map((nodes) => log.record(nodes))
    .at(-1)
    .map(({ previousLeader, leader, epoch }) => `${previousLeader} to ${leader} in ${epoch}`.replaceAll(":2113", ""));
}

// biome-ignore format: one case a line.
test.each([
  ["the leader at the start is no election", [[1, 7], [1, 7]], []],
  ["a new leader", [[1, 7], null, [2, 8]], ["db1 to db2 in 8"]],
  ["a leader that is elected again", [[1, 7], [1, 8]], ["db1 to db1 in 8"]],
  ["a leader that was only out of sight", [[1, 7], null, [1, 7]], []],
  ["a leader that writes its epoch late", [[1, 7], [2, 7], [2, 8], [2, 9]], ["db2 to db2 in 9", "db1 to db2 in 8"]],
  ["outdated gossip", [[1, 7], [2, 8], [1, 7], [2, 8]], ["db1 to db2 in 8"]],
  ["no leader at the start", [null, [3, 4]], ["null to db3 in 4"]],
  ["nodes that report no epoch", [[1, null], [1, null], [2, null], [2, null]], ["db1 to db2 in null"]],
])("elections are counted once: %s", (_, steps, expected) => {
  expect(electionsAfter(steps)).toEqual(expected);
});
