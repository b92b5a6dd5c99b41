import { V2_DROPS_EMITS } from "../../../model/projections/engine-choice.ts";
import type { PortabilityCheck } from "./checks.ts";

const USE_V1 = "If it needs that, choose engine V1.";

/** What a source loses on engine V2. */
export const V2_CHECKS: PortabilityCheck[] = [
  {
    code: "v2-no-results",
    severity: "warning",
    difference: ({ definition }) =>
      definition.outputsState && "Engine V2 writes no result streams, so outputState() and outputTo() do nothing.",
    advice: `Ask for the state instead. ${USE_V1}`,
  },
  {
    code: "v2-no-transforms",
    severity: "warning",
    difference: ({ transformLine }) =>
      transformLine !== undefined &&
      `Line ${transformLine}: engine V2 ignores transformBy and filterBy, so its result is the state.`,
    advice: USE_V1,
  },
  {
    code: "v2-shared-state-lost",
    severity: "warning",
    difference: ({ definition }) =>
      definition.hasSharedState && "Engine V2 calls $initShared again at each start, which discards the shared state.",
    advice: USE_V1,
  },
  {
    code: "v2-no-category",
    severity: "warning",
    difference: ({ categoryLine }) =>
      categoryLine !== undefined && `Line ${categoryLine}: on engine V2, an event's category is null.`,
    advice: "Take the category from its streamId.",
  },
  {
    code: "v2-links-repeat",
    severity: "warning",
    difference: ({ definition: { allStreams, eventTypes } }) =>
      allStreams &&
      eventTypes === null &&
      "Under fromAll, engine V2 passes an event to $any again for each link to it, such as those of the system projections.",
    advice: "Name the event types, or read a category.",
  },
  {
    code: "v2-emits-wait",
    severity: "warning",
    difference: ({ emits }) =>
      emits.length > 0 &&
      "Engine V2 writes emits only with a checkpoint: after checkpointHandledThreshold events, or at a stop. No timer does.",
    advice: (projection) => ({
      purpose: "For prompt emits, set that threshold to 1",
      action: { kind: "configure", projection },
    }),
  },
  {
    code: "v2-emit-metadata",
    severity: "note",
    difference: ({ emits }) =>
      emits.length > 0 && "Engine V2 adds no $causedBy or position to the metadata of emits, and does not track them.",
    advice: "If a reader needs the cause, pass it in the metadata.",
  },
  {
    code: "v2-emits-dropped",
    severity: "warning",
    difference: ({ emits, isEmitEnabled }) => emits.length > 0 && isEmitEnabled === false && V2_DROPS_EMITS,
    advice: (projection) => ({ purpose: "Allow it", action: { kind: "allow-emits", projection } }),
  },
];
