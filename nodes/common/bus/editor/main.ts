/** Keeps the wire-level nodes true when a layout's things are renamed, moved or deleted, or when that is undone. */
import type { Names } from "../../../../lib/names/names";
import { RenameFollower } from "../../../../lib/names/renames";
import { openFormOf } from "../../editor/define-editor";
import type { EditedNode } from "../../editor/form";
import { configNodes, type ConfigNode } from "../../editor/config-nodes";
import { refreshNodes } from "../../editor/node-red";
import { CONNECTION_TYPES, namesOf } from "./connection";

/** `followedNames` are the names that the connection's nodes were last checked against. */
type Connection = ConfigNode & { followedNames?: Names };

const follower = new RenameFollower();

for (const event of ["nodes:add", "nodes:change", "nodes:remove"]) {
  RED.events.on(event, (node: unknown) => {
    const { type } = node as EditedNode;
    if (type !== "layout" && !CONNECTION_TYPES.includes(type)) return;
    for (const connection of CONNECTION_TYPES.flatMap(configNodes)) follow(connection);
  });
}

function follow(connection: Connection): void {
  const [before, after] = [connection.followedNames, namesOf(connection.id)];
  connection.followedNames = after;
  if (!before || before === after) return;
  const users = connection.users.filter((user) => user.connection === connection.id);
  for (const user of users) {
    // The sidebar can rename a thing while a form is open.
    const form = openFormOf(user.id);
    const typed = { ...form?.values(), type: user.type };
    for (const [field, text] of Object.entries(follower.follow(`form ${user.id}`, typed, before, after)))
      form?.set(field, text);
  }
  // This needs no entry in the history: undoing the rename is a rename too.
  refreshNodes(users, (user) => follower.follow(user.id, user, before, after));
}
