import { holdsValue, type Cdi, type Field, type Section } from "../../lib/openlcb/cdi/model";
import { floatRange, integerRange } from "../../lib/openlcb/cdi/values";
import { captions, userNameSetting } from "../../lib/openlcb/config/event-names";
import type { BoardForm, FormField, FormGroup } from "./form";

/** The CDI as a tree of groups, without any value. */
export function describeForm(cdi: Cdi): BoardForm {
  const root: FormGroup = { label: "", items: [] };
  const groups = new Map<Section, FormGroup>();
  const groupOf = (section: Section): FormGroup => {
    const { label, description = "", parent } = section;
    let group = parent ? groups.get(section) : root;
    if (!group) {
      group = { label, description, items: [] };
      groups.set(section, group);
      if (parent) groupOf(parent).items.push(group);
    }
    return group;
  };
  const fields = new Map<Field, number>();
  const [captionOf, name] = [captions(cdi), userNameSetting(cdi)];
  for (const [index, setting] of cdi.settings.entries()) {
    const { path, section, field, readOnly } = setting;
    if (!holdsValue(setting) && field.type !== "action") continue;
    const fieldIndex = fields.get(field) ?? fields.size;
    fields.set(field, fieldIndex);
    groupOf(section).items.push({
      index,
      path,
      field: fieldIndex,
      readOnly: readOnly || undefined,
      isCaption: captionOf.get(section) === setting || undefined,
      isName: setting === name || undefined,
    });
  }
  const { manufacturer, model, softwareVersion } = cdi.identification;
  const about = [manufacturer, model, softwareVersion && `(${softwareVersion})`].filter(Boolean).join(" ");
  return { about, fields: [...fields.keys()].map(describeField), root };
}

function describeField(field: Field): FormField {
  const { type, name, description, size, choices, hints, warning } = field;
  const range = type === "int" ? integerRange(field) : type === "float" ? floatRange(field) : undefined;
  return {
    type,
    name,
    description,
    size,
    hints,
    warning,
    range: range && [String(range[0]), String(range[1])],
    default: field.default?.toString(),
    choices: choices && Array.from(choices, ([stored, words]) => [String(stored), words]),
  };
}
