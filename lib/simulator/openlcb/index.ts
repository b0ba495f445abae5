export { SimulatedIoBoard, type BoardLine, type BoardOptions, type LineSettings } from "./io-board";
export { BoardConfiguration, type ConfigurationFaults } from "./board-configuration";
