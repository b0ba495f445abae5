export { FlexComputer, type FlexComputerOptions } from "./flex-computer";
