/** A drop-down list. The first option is chosen unless another is given. */
export function choice(label: string, options: readonly (readonly [string, string])[], chosen?: string): JQuery {
  const select = $("<select>", { "aria-label": label });
  for (const [value, text] of options) select.append(new Option(text, value, false, value === chosen));
  return select;
}
