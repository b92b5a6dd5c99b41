import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

// Apart from the other tests, which need no registry.
export default defineConfig({ test: { ...base.test, include: ["test/package/*.smoke.ts"], hookTimeout: 180_000 } });
