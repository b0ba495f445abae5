export * from "./drivewire";
export * from "./loconet";
export * from "./openlcb";
