import { choice, decimal } from "../common/fields";
import { layoutField, thingsField } from "../common/layout/fields";

export const fields = {
  layout: layoutField,
  things: thingsField,
  mode: choice(["all", "first"], "all"),
  wait: decimal({ min: 0, max: 86_400 }, 0),
};
