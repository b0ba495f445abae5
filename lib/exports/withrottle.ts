export { WiThrottleServer, type WiThrottleOptions } from "../withrottle/server";
