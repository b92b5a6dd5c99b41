import type { ListedProjection } from "../projection-list-store.ts";

export interface TabProps {
  projection: ListedProjection;
}
