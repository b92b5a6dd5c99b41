import { useMemo, useState } from "react";
import { useAvailability } from "../contexts/availability.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { useFilter } from "../hooks/use-filter.tsx";
import { type PagedSelection, usePagedList } from "../hooks/use-paged-list.ts";
import { STREAM_KEYS } from "./keys.ts";
import { flatRows, GroupedRows, isCategory, type StreamListRow } from "./stream-rows.ts";

export interface StreamListView {
  filter: string;
  showsSystem: boolean;
  isGrouped: boolean;
  isRecentFirst: boolean;
}

/**
 * Returns the rows of the stream list and its view settings, and registers the keys that filter, group and sort them.
 */
export function useStreamRows(): [PagedSelection<StreamListRow>, StreamListView] {
  const { streams } = useBackend();
  const { unavailable } = useAvailability();
  const [filter, setFilter] = useState("");
  const [showsSystem, setShowsSystem] = useState(false);
  const [wantsGroups, setWantsGroups] = useState(false);
  const [isRecentFirst, setRecentFirst] = useState(false);
  // The set is mutated in place and read for each page, so that folding does not replace the source and reset the
  // cursor.
  const [unfolded] = useState(() => new Set<string>());

  const whyNoList = unavailable["list-streams"];
  // A filter matches stream names, so its results are not grouped.
  const isGrouped = wantsGroups && filter === "" && !whyNoList;
  const source = useMemo(() => {
    const scope = showsSystem ? "system" : filter.startsWith("$") ? "both" : "user";
    const query = { filter: filter || undefined, scope, order: isRecentFirst ? "recent" : "natural" } as const;
    const options = { streams, unavailable: { "list-streams": whyNoList }, query };
    return isGrouped ? new GroupedRows(options, unfolded) : flatRows(options);
  }, [streams, whyNoList, filter, showsSystem, isGrouped, isRecentFirst, unfolded]);
  const list = usePagedList(source);

  const { selected } = list;
  const category = selected && (isCategory(selected) ? selected : selected.parent);
  function setUnfolded(isUnfolded: boolean): void {
    if (!category) return;
    unfolded[isUnfolded ? "add" : "delete"](category.category);
    list.select(category);
    list.refresh();
  }
  const whyNotRecent = whyNoList ?? unavailable["recent-streams"];
  const isOnCategory = category !== undefined && category === selected;
  useFilter(filter, setFilter);
  useCommands(STREAM_KEYS, {
    "system-streams": () => setShowsSystem(!showsSystem),
    group: whyNoList ? { disabled: whyNoList } : () => setWantsGroups(!wantsGroups),
    "sort-streams": whyNotRecent && !isRecentFirst ? { disabled: whyNotRecent } : () => setRecentFirst(!isRecentFirst),
    "toggle-category": isOnCategory && (() => setUnfolded(!unfolded.has(category.category))),
    "unfold-category": isOnCategory && (() => setUnfolded(true)),
    "fold-category": category && (() => setUnfolded(false)),
  });
  return [list, { filter, showsSystem, isGrouped, isRecentFirst }];
}
