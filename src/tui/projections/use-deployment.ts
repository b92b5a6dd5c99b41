import { useMemo } from "react";
import type { ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Deployment } from "../../ops/projections/deployment.ts";
import { readCurrentDeployment } from "../../ops/projections/history.ts";
import { useBackend } from "../contexts/backend.ts";
import { useLive } from "../hooks/use-live.ts";
import { Poll } from "../stores/poll.ts";

/** Reads who deployed a projection's source, once for each version. */
export function useDeployment({ name, version }: ProjectionStatus): Deployment | undefined {
  const { streams } = useBackend();
  // biome-ignore lint/correctness/useExhaustiveDependencies: a new version may have another deployment.
  const poll = useMemo(
    () => new Poll(() => readCurrentDeployment(streams, name), { once: true }),
    [streams, name, version],
  );
  return useLive(poll).value ?? undefined;
}
