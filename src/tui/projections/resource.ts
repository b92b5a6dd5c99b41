import { defineResource } from "../resource.ts";
import { FlowCommand } from "./flow/flow-command.ts";
import { PROJECTION_KEYS, STATISTICS_KEYS } from "./keys.ts";
import { ProjectionDetail } from "./projection-detail.tsx";
import { ProjectionList } from "./projection-list.tsx";
import { projectionListStore } from "./projection-list-store.ts";
import { ProjectionSummary } from "./projection-summary.tsx";
import { type ProjectionRoute, projectionRoute } from "./routes.ts";

export const projectionsResource = defineResource<ProjectionRoute>({
  name: "projections",
  title: "Projections",
  key: "2",
  List: ProjectionList,
  Detail: ProjectionDetail,
  Summary: ProjectionSummary,
  GlobalCommands: FlowCommand,
  keys: [PROJECTION_KEYS, STATISTICS_KEYS],
  needs: "projections",
  paletteChoices: ({ backend, navigate }) =>
    (projectionListStore(backend.projections).snapshot.value ?? []).map(({ name }) => ({
      text: name,
      remark: "projection",
      choose: () => navigate.select(projectionRoute(name)),
    })),
});
