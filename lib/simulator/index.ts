export * from "./corsham";
export * from "./drivewire";
export * from "./loconet";
export * from "./openlcb";
