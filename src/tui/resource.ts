import type { ComponentType } from "react";
import type { Backend, Capability } from "../model/backend.ts";
import type { Choice } from "./components/choices.ts";
import type { Navigate, Route } from "./contexts/navigation.ts";
import type { KeyGroup, UnavailableCapabilities } from "./keys/binding.ts";
import type { SearchOptions } from "./stores/name-search.ts";

export interface ListProps<SubjectRoute extends Route> {
  /** The panel's title, which is the resource's number key and title. */
  title: string;
  isZoomed: boolean;
  /** The row that `navigate.select` last requested, if any. Each request is a new object. */
  requested?: SubjectRoute;
  /** Sets the route that the main pane shows for the selected row. Call it through `useSelectedRoute`. */
  onSelect(route: SubjectRoute | undefined): void;
  /** Sets how many rows the list can use. Call it through `useWantedRows`. A list that does not can use any number. */
  onWantedRows(rows: number): void;
}

export interface PaletteContext {
  backend: Backend;
  unavailable: UnavailableCapabilities;
  navigate: Navigate;
}

/**
 * A kind of item that the console shows, such as streams or projections. It has a list in the left column, and a detail
 * view for the main pane. Routes and navigation refer to a resource by its name, which they call the subject.
 */
export interface Resource<SubjectRoute extends Route = Route> {
  /** The `subject` of its routes. */
  name: SubjectRoute["subject"];
  title: string;
  /** The number key that focuses its list. */
  key: string;
  List: ComponentType<ListProps<SubjectRoute>>;
  Detail: ComponentType<{ route: SubjectRoute }>;
  /** The resource's part of the header. It is always mounted, so it is also the place to call `useNeedsAttention`. */
  Summary?: ComponentType;
  /** Registers the resource's commands that work in every pane, and renders nothing. */
  GlobalCommands?: ComponentType;
  keys: readonly KeyGroup[];
  /** Returns the command palette's entries that are known without a search. */
  paletteChoices?(context: PaletteContext): Choice[];
  /** Searches for palette entries that match the typed text. */
  searchPalette?(context: PaletteContext, text: string, options: SearchOptions<unknown>): Promise<Choice[]>;
  /** The capability that the list needs. If the backend lacks it, the list shows the reason instead of its rows. */
  needs?: Capability;
  /** Whether the list is short and its title line sums it up. It is then the first to collapse, and gets no spare rows. */
  isCompact?: boolean;
}

/**
 * Erases the type of a resource's routes. That is safe, because the workspace passes each resource only its own routes.
 */
export function defineResource<SubjectRoute extends Route>(resource: Resource<SubjectRoute>): Resource {
  return resource as unknown as Resource;
}
