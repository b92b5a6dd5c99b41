#!/usr/bin/env node
import "../dist/estui.js";
