import { membersOf } from "../model/json.ts";
import type { Streams } from "../model/streams/streams.ts";
import { textOf } from "../model/text/text.ts";

const SERVER_INFO_STREAM = "$server-info";

/**
 * Whether a server marks itself as production, which its web UI does in the last event of `$server-info`. Most servers
 * have no such stream, and some deny it, so a failed read counts as no mark.
 */
export async function isMarkedProduction(streams: Pick<Streams, "read">): Promise<boolean> {
  try {
    const [last] = (await streams.read(SERVER_INFO_STREAM, { backwards: true, count: 1 })).events;
    return last?.event !== undefined && membersOf(textOf(last.event.data)).production === true;
  } catch {
    return false;
  }
}
