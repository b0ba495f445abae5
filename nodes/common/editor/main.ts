import { checkEditor } from "./node-red";

checkEditor();
