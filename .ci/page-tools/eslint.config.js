import javascript from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";

export default defineConfig({
  extends: [javascript.configs.recommended],
  languageOptions: { globals: globals.browser },
  rules: {
    "eqeqeq": "error",
    "no-console": "error",
    "no-eval": "error",
    "no-implied-eval": "error",
    "no-shadow": "error",
    "no-var": "error",
    "prefer-const": "error",
  },
});
