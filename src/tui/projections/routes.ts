export type ProjectionRoute = { subject: "projections" } & (
  | { view: "projection"; name: string }
  | { view: "partition"; name: string; partition: string }
  | { view: "flow" }
);

export function projectionRoute(name: string): ProjectionRoute {
  return { subject: "projections", view: "projection", name };
}

export function partitionRoute(name: string, partition: string): ProjectionRoute {
  return { subject: "projections", view: "partition", name, partition };
}

export const FLOW_ROUTE: ProjectionRoute = { subject: "projections", view: "flow" };
