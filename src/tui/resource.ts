import type { ComponentType } from "react";
import type { Backend, Capability } from "../model/backend.ts";
import type { Choice } from "./components/choices.ts";
import type { Navigate, Route } from "./contexts/navigation.ts";
import type { KeyGroup, Unavailable } from "./keys/binding.ts";
import type { SearchOptions } from "./stores/name-search.ts";

export interface ListProps<SubjectRoute extends Route> {
  /** The number key and the title of the subject, for the panel. */
  title: string;
  isZoomed: boolean;
  /** A row that `navigate.select` has asked for, if the subject uses that. Each request is a new object. */
  requested?: SubjectRoute;
  /** Says what the main pane is to show for the selected row. Call it with `useSelectedRoute`. */
  onSelect(route: SubjectRoute | undefined): void;
}

export interface PaletteContext {
  backend: Backend;
  unavailable: Unavailable;
  navigate: Navigate;
}

/** A subject of the console: a list in the left column, and what the main pane shows of its rows. */
export interface Resource<SubjectRoute extends Route = Route> {
  /** The `subject` of its routes. */
  name: SubjectRoute["subject"];
  title: string;
  /** The number key that focuses its list. */
  key: string;
  List: ComponentType<ListProps<SubjectRoute>>;
  Detail: ComponentType<{ route: SubjectRoute }>;
  /** Its part of the header. It is always mounted, so it is also the place to call `useNeedsAttention`. */
  Summary?: ComponentType;
  /** Declares those of its commands that work in every pane, and renders nothing. */
  GlobalCommands?: ComponentType;
  keys: readonly KeyGroup[];
  /** Palette entries that are known at once, and those that have to be searched for. */
  paletteChoices?(context: PaletteContext): Choice[];
  searchPalette?(context: PaletteContext, text: string, options: SearchOptions<unknown>): Promise<Choice[]>;
  /** Without this capability, the list gives the reason in place of its rows. */
  needs?: Capability;
}

/** Hides the type of a subject's routes. That is safe, because the workspace gives each subject only its own. */
export function defineResource<SubjectRoute extends Route>(resource: Resource<SubjectRoute>): Resource {
  return resource as unknown as Resource;
}
