import { type ReactElement, useMemo } from "react";
import type { Dialogs } from "../contexts/dialogs.ts";
import { fixedDocument } from "../documents/document.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { DIALOG_KEYS } from "../keys/common-keys.ts";
import type { Line } from "../text/line.ts";
import { useArea } from "./area.tsx";
import { Dialog } from "./dialog.tsx";
import { DocumentView } from "./document-view.tsx";
import { contentWidth } from "./list-row.tsx";

const DIALOG_WIDTH = 100;

interface Props {
  linesOf(width: number): Line[];
  onAnswer(goesOn: boolean): void;
}

function Review({ linesOf, onAnswer }: Props): ReactElement {
  const width = contentWidth(useArea().width);
  const document = useMemo(() => fixedDocument(linesOf(width)), [linesOf, width]);
  useCommands(DIALOG_KEYS, { proceed: () => onAnswer(true), close: () => onAnswer(false) });
  return <DocumentView document={document} />;
}

/** Shows lines to read, such as a diff, and gives whether the user went on. */
export async function review(dialogs: Dialogs, title: string, linesOf: Props["linesOf"]): Promise<boolean> {
  const answer = await dialogs.open<boolean>((close) => (
    <Dialog title={title} width={DIALOG_WIDTH}>
      <Review linesOf={linesOf} onAnswer={close} />
    </Dialog>
  ));
  return answer === true;
}
