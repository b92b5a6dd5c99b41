import { type ReactElement, useState } from "react";
import type { Document } from "../documents/document.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { DOCUMENT_KEYS } from "../keys/common-keys.ts";
import { clamp } from "../layout.ts";
import { CursorView, DocumentView } from "./document-view.tsx";

/** Shows a document whose objects and arrays can be folded. When the document changes, the same members stay folded. */
export function Tree({ document }: { document: Document }): ReactElement {
  const [state, setState] = useState({ original: document, shown: document, cursor: 0 });
  if (state.original !== document) {
    setState({ ...state, original: document, shown: document.folding?.foldLike(state.shown) ?? document });
  }
  const { shown } = state;
  const { folding } = shown;
  const cursor = clamp(state.cursor, 0, shown.length - 1);

  function toggle(): void {
    const toggled = folding?.toggle(cursor);
    if (toggled) setState({ ...state, shown: toggled.document, cursor: toggled.cursor });
  }
  const foldAll = (isFolded: boolean) => folding && (() => setState({ ...state, shown: folding.foldAll(isFolded) }));
  useCommands(DOCUMENT_KEYS, { fold: folding && toggle, "fold-all": foldAll(true), "unfold-all": foldAll(false) });

  if (!folding) return <DocumentView document={shown} />;
  return <CursorView document={shown} cursor={cursor} onMove={(to) => setState({ ...state, cursor: to })} />;
}
