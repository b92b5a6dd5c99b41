import type { Projections } from "../../model/backend.ts";
import { isSystemProjection } from "../../model/projection-status.ts";
import { JsonView } from "./json-view.ts";

/** The state of one partition, or of the root, with its result where a transform makes that differ. */
export function stateView(projections: Pick<Projections, "state" | "result">, name: string, partition = ""): JsonView {
  return new JsonView({
    title: `${name} ▸ ${partition}`,
    async read() {
      const [state, result] = await Promise.all([
        projections.state(name, partition),
        projections.result(name, partition),
      ]);
      return { State: state, Result: result === state ? undefined : result };
    },
    whenEmpty:
      partition !== ""
        ? [
            `The key "${partition}" is unknown to ${name}.`,
            "No event has given it a state. Keys are matched exactly, in letter case too.",
          ]
        : [
            "No state.",
            isSystemProjection(name) ? "A system projection keeps none." : "It appears when an event has been handled.",
          ],
  });
}
