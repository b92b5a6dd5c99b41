import { type ReactElement, useMemo } from "react";
import { formatBytes } from "../../model/text/quantities.ts";
import { jsonDocument, textDocument } from "../documents/body-document.ts";
import { type Document, fixedDocument, heading, joinDocuments } from "../documents/document.ts";
import { useCopy } from "../hooks/use-copy.ts";
import type { Line } from "../text/line.ts";
import { Tree } from "./tree.tsx";

export interface JsonSection {
  title: string;
  json: string;
}

function documentOf(sections: readonly JsonSection[], introduction: readonly Line[]): Document {
  const parts = sections.flatMap(({ title, json }, index) => [
    fixedDocument([...(index === 0 ? introduction : [[]]), heading(title, formatBytes(Buffer.byteLength(json)))]),
    jsonDocument(json) ?? textDocument(json),
  ]);
  return joinDocuments(parts);
}

const NO_LINES: readonly Line[] = [];

interface Props {
  sections: readonly JsonSection[];
  introduction?: readonly Line[];
}

/** Shows JSON texts under headings, such as a state and its result. The `y` key copies the first text. */
export function JsonSections({ sections, introduction = NO_LINES }: Props): ReactElement {
  const [first] = sections;
  useCopy(`the ${first?.title.toLowerCase()}`, () => first?.json);
  return <Tree document={useMemo(() => documentOf(sections, introduction), [sections, introduction])} />;
}
