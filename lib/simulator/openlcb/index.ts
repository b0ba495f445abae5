export { SimulatedIoBoard, type BoardLine, type BoardOptions, type LineSettings } from "./io-board";
