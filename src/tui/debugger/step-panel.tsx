import { type ReactElement, useMemo } from "react";
import { useArea } from "../components/area.tsx";
import { contentWidth } from "../components/list-row.tsx";
import { BORDER_SIZE, Panel } from "../components/panel.tsx";
import { Tree } from "../components/tree.tsx";
import { useCopy } from "../hooks/use-copy.ts";
import { type DebugViewState, formatStepNumber } from "./debug-state.ts";
import { stateAfter, stepDocument } from "./step-documents.ts";

/** Shows what the current step did or, while a handler is paused, its variables. */
export function StepPanel({ view }: { view: DebugViewState }): ReactElement {
  const width = contentWidth(useArea().width - BORDER_SIZE);
  const document = useMemo(() => stepDocument(view, width), [view, width]);
  const { step, pause } = view;
  useCopy("the state", () => stateAfter(view));
  return (
    <Panel title={pause ? "Variables" : step ? `Step ${formatStepNumber(step.index)}` : "Step"}>
      <Tree key={`${step?.index} ${pause?.line}`} document={document} />
    </Panel>
  );
}
