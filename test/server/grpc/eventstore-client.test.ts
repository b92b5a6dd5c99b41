import * as library from "@eventstore/db-client";
import { clientSuite } from "./client-suite.ts";

clientSuite({
  library,
  Client: library.EventStoreDBClient,
  scheme: "esdb",
  expectedRevisionOption: "expectedRevision",
});
