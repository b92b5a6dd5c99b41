import { type ReactElement, useMemo } from "react";
import { isSystemProjection } from "../../../model/projections/projection-status.ts";
import { DocumentView } from "../../components/document-view.tsx";
import { Notice } from "../../components/notice.tsx";
import { WhenLoaded } from "../../components/when-loaded.tsx";
import { fixedDocument } from "../../documents/document.ts";
import { sourceLines } from "../../documents/source-lines.ts";
import { useCopy } from "../../hooks/use-copy.ts";
import { useSource } from "../use-source.ts";
import type { TabProps } from "./tab-props.ts";

const LINES_ABOVE_FAULT = 5;

export function SourceTab({ projection: { name, fault } }: TabProps): ReactElement {
  const source = useSource(name);
  const faultyLine = fault?.line;
  const document = useMemo(
    () => fixedDocument(sourceLines(source.value ?? "", faultyLine)),
    [source.value, faultyLine],
  );
  useCopy("the source", () => source.value);
  return (
    <WhenLoaded state={source}>
      {isSystemProjection(name) && !source.value ? (
        <Notice>It is built in, and has no source.</Notice>
      ) : (
        <DocumentView key={faultyLine} document={document} start={(faultyLine ?? 0) - 1 - LINES_ABOVE_FAULT} />
      )}
    </WhenLoaded>
  );
}
