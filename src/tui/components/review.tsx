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
  buildLines(width: number): Line[];
  onAnswer(proceeds: boolean): void;
}

function Review({ buildLines, onAnswer }: Props): ReactElement {
  const width = contentWidth(useArea().width);
  const document = useMemo(() => fixedDocument(buildLines(width)), [buildLines, width]);
  useCommands(DIALOG_KEYS, { proceed: () => onAnswer(true), close: () => onAnswer(false) });
  return <DocumentView document={document} />;
}

/** Shows lines for the user to read, such as a diff. Resolves to true if the user chooses to proceed. */
export async function openReviewDialog(
  dialogs: Dialogs,
  title: string,
  buildLines: Props["buildLines"],
): Promise<boolean> {
  const answer = await dialogs.open<boolean>((close) => (
    <Dialog title={title} width={DIALOG_WIDTH}>
      <Review buildLines={buildLines} onAnswer={close} />
    </Dialog>
  ));
  return answer === true;
}
