import type { ListedStream, SearchPause, Streams } from "../../model/backend.ts";
import type { ProjectionStatus } from "../../model/projection-status.ts";
import { isOn, MOTIONS, type Offer } from "../keys/commands.ts";
import { labelOf } from "../keys/key-names.ts";
import { isCommon } from "../keys/key-table.ts";
import { type NamedRows, type SearchOptions, searchPage } from "../models/name-search.ts";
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
  options: SearchOptions<Choice>,
): Promise<Choice[]> {
  const scope = filter.startsWith("$") ? "system" : "user";
  const choiceOf = ({ stream, searched }: ListedStream): Choice & SearchPause => ({
    text: stream,
    remark: "stream",
    searched,
    choose: () => go({ kind: "stream", stream }),
  });
  const choices: NamedRows<Choice> = {
    keyOf: ({ text }) => text,
    page: async (page) => (await searchStreams(streams, unavailable, { ...page, filter, scope })).map(choiceOf),
  };
  return searchPage(choices, { count: MOST_STREAMS }, options);
}
