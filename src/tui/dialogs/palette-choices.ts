import type { Streams } from "../../model/backend.ts";
import type { ProjectionStatus } from "../../model/projection-status.ts";
import { isOn, MOTIONS, type Offer } from "../keys/commands.ts";
import { labelOf } from "../keys/key-names.ts";
import { isCommon } from "../keys/key-table.ts";
import type { Unavailable } from "../models/overview.ts";
import { searchStreams } from "../models/stream-search.ts";
import type { Go } from "../views/view.ts";
import type { Choice } from "./palette.ts";

const POINTLESS: readonly string[] = [...MOTIONS, "palette", "interrupt"];
const MOST_STREAMS = 30;

/** The pane's own commands first. */
export function commandChoices(offers: readonly Offer[], run: (offer: Offer) => void): Choice[] {
  return offers
    .filter(({ name }) => !POINTLESS.includes(name))
    .sort((a, b) => Number(isCommon(a.name)) - Number(isCommon(b.name)))
    .map((offer) => ({
      text: offer.does,
      alias: offer.name,
      remark: labelOf(offer.keys[0]),
      writes: offer.writes,
      isOff: !isOn(offer),
      choose: () => run(offer),
    }));
}

export function projectionChoices(projections: readonly ProjectionStatus[], go: Go): Choice[] {
  return projections.map(({ name }) => ({
    text: name,
    remark: "projection",
    choose: () => go({ kind: "projection", name }),
  }));
}

export async function streamChoices(
  streams: Streams,
  unavailable: Unavailable,
  filter: string,
  go: Go,
): Promise<Choice[]> {
  const found = await searchStreams(streams, unavailable, {
    filter,
    scope: filter.startsWith("$") ? "system" : "user",
    count: MOST_STREAMS,
  });
  return found.map(({ stream }) => ({ text: stream, remark: "stream", choose: () => go({ kind: "stream", stream }) }));
}
