import { defineKeyGroup } from "../keys/binding.ts";

export const CLUSTER_KEYS = defineKeyGroup("Cluster", {
  resign: { keys: ["R"], description: "Make the leader resign", hint: "resign", writes: true, needs: ["resign"] },
  "start-scavenge": {
    keys: ["s"],
    description: "Start a scavenge on the node",
    hint: "scavenge",
    writes: true,
    needs: ["scavenge"],
  },
  "stop-scavenge": {
    keys: ["x"],
    description: "Stop the node's scavenge",
    hint: "stop",
    writes: true,
    needs: ["scavenge"],
  },
  "next-tab": { keys: ["]", "Right"], description: "Show the next tab" },
  "previous-tab": { keys: ["[", "Left"], description: "Show the previous tab" },
});
