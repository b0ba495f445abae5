export { addPracticeDisk, FlexComputer } from "./flex-computer";
