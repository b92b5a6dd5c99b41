import { type ReactElement, useLayoutEffect, useMemo, useState } from "react";
import { useCommands } from "../hooks/use-commands.ts";
import { useLive } from "../hooks/use-live.ts";
import { useTextInput } from "../hooks/use-text-input.ts";
import { DIALOG_KEYS } from "../keys/common-keys.ts";
import type { EditedText } from "../keys/text-editing.ts";
import { clamp } from "../layout.ts";
import { Poll } from "../stores/poll.ts";
import type { LoadState } from "../stores/store.ts";
import { searchProgressText } from "../text/figures.ts";
import { span } from "../text/line.ts";
import { Area, useArea } from "./area.tsx";
import { type Choice, type ChoiceSearch, matchingChoices } from "./choices.ts";
import { Dialog } from "./dialog.tsx";
import { TextInput } from "./inputs.tsx";
import { Notice } from "./notice.tsx";
import { type Column, fitColumn, Table } from "./table.tsx";
import { Text } from "./text.tsx";
import { WhenLoaded } from "./when-loaded.tsx";

const DIALOG_WIDTH = 60;
const MAX_ROWS = 12;
const MAX_REMARK_WIDTH = 42;
/** The height of the text input and the blank line under it. */
const ROWS_ABOVE_LIST = 2;

const TEXT: Column<Choice> = { cell: ({ text, isDisabled }) => [span(text, isDisabled ? "muted" : "plain")] };
const REMARK: Column<Choice> = {
  align: "right",
  cell: ({ remark, isDisabled }) => [span(remark, isDisabled ? "muted" : "accent")],
};

/** Runs the search once. The value has `searched` while the search is in progress, and `found` when it is done. */
function createSearchPoll(
  search: ChoiceSearch | undefined,
  text: string,
): Poll<{ found?: Choice[]; searched?: number }> {
  return new Poll(
    async ({ signal, report }) => {
      let searched = 0;
      const onPause = (count: number): void => {
        searched += count;
        report({ searched });
      };
      return { found: await search?.(text, { signal, onPause }) };
    },
    { once: true },
  );
}

interface PickerListProps {
  input: EditedText;
  choices: readonly Choice[];
  index: number;
  maxRows: number;
  search: LoadState;
}

function PickerList({ input, choices, index, maxRows, search }: PickerListProps): ReactElement {
  const { width, height } = useArea();
  const selection = { rows: choices, keyOf: (choice: Choice) => choices.indexOf(choice), index };
  return (
    <>
      <Area height={ROWS_ABOVE_LIST}>
        <Text>
          <Text style="title">: </Text>
          <TextInput value={input} width={width - 2} />
        </Text>
      </Area>
      <Area height={Math.min(maxRows, height - ROWS_ABOVE_LIST)}>
        {choices.length > 0 ? (
          <Table selection={selection} columns={[TEXT, fitColumn(REMARK, choices, MAX_REMARK_WIDTH)]} />
        ) : (
          <WhenLoaded state={search}>
            <Notice>Nothing matches.</Notice>
          </WhenLoaded>
        )}
      </Area>
    </>
  );
}

interface Props {
  title: string;
  choices: readonly Choice[];
  search?: ChoiceSearch;
  onClose(): void;
}

/** A dialog that lists choices and narrows them as the user types. */
export function Picker({ title, choices: listedChoices, search, onClose }: Props): ReactElement {
  const [index, setIndex] = useState(0);
  // True if Enter was pressed before the search finished, so that its first result is chosen. Typing cancels that.
  const [isSubmitPending, setSubmitPending] = useState(false);
  const input = useTextInput("", () => {
    setIndex(0);
    setSubmitPending(false);
  });
  const text = input.text.trim();
  const shouldSearch = search !== undefined && text !== "";
  const poll = useMemo(() => createSearchPoll(search, text), [search, text]);
  const { value, error } = useLive(poll, shouldSearch);
  const isSearching = shouldSearch && !value?.found;

  // Search results go last, so that their late arrival never changes which choice Enter selects.
  const choices = [...matchingChoices(listedChoices, text), ...matchingChoices(value?.found ?? [], text)];
  const choice = choices[index];
  function choose(): void {
    onClose();
    choice?.choose();
  }
  useLayoutEffect(() => {
    if (isSubmitPending && choice) choose();
  });
  useCommands(DIALOG_KEYS, {
    submit: choice ? choose : isSearching && (() => setSubmitPending(true)),
    "next-field": () => setIndex(clamp(index + 1, 0, choices.length - 1)),
    "previous-field": () => setIndex(Math.max(0, index - 1)),
    cancel: onClose,
  });

  const progress = searchProgressText(value?.searched);
  return (
    <Dialog title={title} width={DIALOG_WIDTH} position={progress && <Text style="muted">{progress}</Text>}>
      <PickerList
        input={input}
        choices={choices}
        index={index}
        // The height does not depend on the matches, so that it stays the same while the user types.
        maxRows={search ? MAX_ROWS : clamp(listedChoices.length, 1, MAX_ROWS)}
        search={{ isLoaded: !isSearching, error }}
      />
    </Dialog>
  );
}
