import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

// These tests have their own configuration because, unlike the others, they need a package registry.
export default defineConfig({ test: { ...base.test, include: ["test/package/*.smoke.ts"], hookTimeout: 180_000 } });
