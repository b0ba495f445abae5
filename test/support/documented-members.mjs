/**
 * The members of exported interfaces and types that the manual documents, by subpath. A class needs an entry only for
 * what is reached through one of its members. `scripts/pin-surface.mjs` pins those that exist.
 */
export const DOCUMENTED_MEMBERS = {
  ".": {
    StateStore: "load save",
    Subscribable: "on",
    Timers: "now after",
  },
  "./clock": {
    ClockChange: "time rate running date",
    ClockReading: "hour minute day rate running date",
    FastClockOptions: "time rate timers",
    Schedule: "from until",
  },
  "./corsham": {
    CorshamOptions: "drives",
    SectorAddress: "track sector sectorsPerTrack",
  },
  "./disk": {
    Activity: "op drive sector file inside status ms error",
    DiskFile: "name bytes folder damaged",
    DiskListing: "drive file system label files freeBytes totalBytes floppies problem",
    DriveInfo: "drive file readOnly changedBytes",
    DriveSetOptions: "folder background",
    Mount: "drive file readOnly overlay",
    SectorResult: "status file error",
  },
  "./drivewire": {
    DriveWireOptions: "drives",
    DriveWireServer: "log.recorded.on printed.on",
    PrintJob: "text bytes ending",
    VirtualSerial: "received changed openChannels send hangUp",
  },
  "./layout": {
    BridgeInput: "topic payload",
    BrokerMessage: "topic payload",
    Capture: "bus messages",
    CapturedMessage: "ms",
    CommandOptions: "check wait",
    ImportedLayout: "things plans notes",
    ImportedNames: "groups",
    LayoutOptions: "timers store",
    LayoutSettings: "things plans version clock drivers wagonsDetected guardByHand cutPowerPastSignal",
    NameGroup: "entries",
    ThingReport: "id kind name value cause commanded why lockedBy held isChange",
  },
  "./link": {
    Endpoint: "host port",
    HasLinkState: "state stateChanged",
    ListenOptions: "host port",
  },
  "./loconet": {
    Heard: "message found",
    SendOptions: "priority check",
    Known: "get all",
    LocoNetBus: "known.get known.all traffic.on",
    LocoNetMessage: "kind address active",
    ProgrammingRequest: "target operation mode address subAddress boardType deviceClass cv value mask",
    RequestOptions: "match silence",
    SerialTransportOptions: "path interface",
    ThrottleChange: "percent functions",
    ThrottleReport: "locoAddress slot acquired speed percent direction functions",
    UpdateOptions: "confirm dryRun force signal onProgress",
  },
  "./openlcb": {
    Backup: "settings",
    BusOptions: "nodeId link",
    FrameCounts: "malformed",
    KnownNode: "id snip snip.model",
    OpenLcbBus: "counts.malformed node.id node.events.addConsumer node.events.produce traffic.on",
    ProduceOptions: "check priority replaces",
    Snip: "model",
  },
  "./simulator": {
    BoardLine: "onEvent offEvent",
    SimulatedIoBoard: "node.id timing.paced timing.delayMs",
    SimulatedDevice: "hear",
    StationTiming: "paced commandsPerSecond echoDelayMs",
    StationFaults: "loseEchoes refuseTurnouts refusePackets noise silent",
    SimulatedLayout: "station.turnout",
  },
  "./withrottle": {
    WiThrottleOptions: "turnouts power",
  },
};
