import type { Ref, VNode } from "vue";
import { typedIn } from "../../common/widget/page/controls";

/** A list of no more than this fits without scrolling, and needs no search box. */
export const SHORT_LIST = 8;

export function searchBox(label: string, text: Ref<string>): VNode {
  return (
    <input
      key="search"
      type="search"
      placeholder={label}
      aria-label={label}
      value={text.value}
      onInput={(event) => (text.value = typedIn(event))}
    />
  );
}

export function select(label: string, options: [string, string][], chosen: { value: string }): VNode {
  return (
    <label>
      {label}
      <select aria-label={label} onChange={(event) => (chosen.value = typedIn(event))}>
        {options.map(([value, text]) => (
          <option value={value} selected={value === chosen.value}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}
