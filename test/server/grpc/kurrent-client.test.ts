import * as library from "@kurrent/kurrentdb-client";
import { clientSuite } from "./client-suite.ts";

clientSuite({ library, Client: library.KurrentDBClient, scheme: "kurrentdb", expectedRevisionOption: "streamState" });
