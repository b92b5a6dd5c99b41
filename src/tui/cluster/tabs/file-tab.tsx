import type { ReactElement } from "react";
import { describeEngineProcess } from "../../../model/cluster/nodes.ts";
import { formatBytes } from "../../../model/text/quantities.ts";
import { Field } from "../../components/field.tsx";
import { ScrollView } from "../../components/scroll-view.tsx";
import { useCopy } from "../../hooks/use-copy.ts";
import type { TabProps } from "./tab-props.ts";

/** The Status tab of a store file. It has no charts, which would mostly show the console's own work of drawing them. */
export function FileTab({ node: { address, version, store } }: TabProps): ReactElement {
  useCopy("the file's path", () => address);
  return (
    <ScrollView>
      <Field label="File">{address}</Field>
      {store && <Field label="Size">{formatBytes(store.bytes)}</Field>}
      {store && <Field label="Engine">{describeEngineProcess(store.engine)}</Field>}
      {version !== null && <Field label="Version">{version}</Field>}
    </ScrollView>
  );
}
