import { choice, decimal, optional } from "../common/fields";
import { layoutField, thingsField } from "../common/layout/fields";

export const fields = {
  layout: layoutField,
  things: thingsField,
  mode: choice(["all", "first"], "all"),
  wait: decimal({ min: 0, max: 86_400 }, 0),
  seconds: optional(decimal({ min: 0.1, max: 86_400 }, "", { when: ({ mode }) => mode !== "first" })),
};
