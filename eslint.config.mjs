import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import { importDirection } from "./scripts/import-direction.mjs";

export default defineConfig(
  { ignores: ["dist", ".cache", ".demo"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["test/**"], languageOptions: { globals: globals.mocha } },
  // Playwright runs some of these functions in the page.
  {
    files: ["test/system/**", "test/support/**", "scripts/**"],
    languageOptions: { globals: { ...globals.browser, RED: "readonly" } },
  },
  {
    files: ["**/*.{ts,tsx}"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: {
      parserOptions: { project: ["tsconfig.json", "tsconfig.editor.json"], tsconfigRootDir: import.meta.dirname },
    },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "max-lines": ["error", { max: 400, skipBlankLines: true, skipComments: true }],
    },
  },
  {
    files: ["nodes/**/*.ts"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["editor", "history", "tabs", "tray", "user", "utils", "view", "workspaces"].map((property) => ({
          object: "RED",
          property,
          message: "Node-RED does not document this. Call it from nodes/common/editor/node-red.ts.",
        })),
      ],
    },
  },
  {
    files: ["lib/**/*.ts", "nodes/**/*.{ts,tsx}"],
    plugins: { signalbox: { rules: { "import-direction": importDirection } } },
    rules: { "signalbox/import-direction": "error" },
  },
);
