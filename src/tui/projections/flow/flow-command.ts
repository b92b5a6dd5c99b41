import { useNavigate } from "../../contexts/navigation.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import { GLOBAL_KEYS } from "../../keys/common-keys.ts";
import { FLOW_ROUTE } from "../routes.ts";

/** Registers the key that opens the flow view. It renders nothing. */
export function FlowCommand(): null {
  const navigate = useNavigate();
  useCommands(GLOBAL_KEYS, { flow: () => navigate.open(FLOW_ROUTE) });
  return null;
}
