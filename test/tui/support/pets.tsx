import { Notice } from "../../../src/tui/components/notice.tsx";
import { Panel } from "../../../src/tui/components/panel.tsx";
import { Table } from "../../../src/tui/components/table.tsx";
import { useCommands } from "../../../src/tui/hooks/use-commands.ts";
import { useSelectedRoute } from "../../../src/tui/hooks/use-routes.ts";
import { useSelection } from "../../../src/tui/hooks/use-selection.ts";
import { defineKeyGroup } from "../../../src/tui/keys/binding.ts";
import { span } from "../../../src/tui/text/line.ts";

const PET_KEYS = defineKeyGroup("Pets", { greet: { keys: ["w"], description: "Wave at the pet", hint: "wave" } });

function PetList({ title, onSelect }) {
  const selection = useSelection(["first", "second"], (row) => row);
  useSelectedRoute({ subject: title.slice(2), row: selection.selected }, onSelect);
  useCommands(PET_KEYS, { greet: () => `Waved at the ${selection.selected}.` });
  return (
    <Panel title={title} badge="2">
      <Table selection={selection} columns={[{ cell: (row) => [span(row)] }]} />
    </Panel>
  );
}

function PetDetail({ route }) {
  return (
    <Panel title={route.row}>
      <Notice>{`About the ${route.row} of the ${route.subject}.`}</Notice>
    </Panel>
  );
}

/** Two extra resources for tests. They are also the smallest example of what a resource needs. */
export const PET_RESOURCES = [
  { name: "Cats", title: "Cats", key: "5", List: PetList, Detail: PetDetail, keys: [PET_KEYS] },
  { name: "Dogs", title: "Dogs", key: "6", List: PetList, Detail: PetDetail, keys: [], needs: "projection-log" },
];
