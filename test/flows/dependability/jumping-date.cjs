// Preloaded into Node-RED: lets the test move the system clock as that process sees it.
let offset = 0;
globalThis.Date = new Proxy(Date, {
  construct: (Real, values) => (values.length > 0 ? new Real(...values) : new Real(Real.now() + offset)),
  get: (Real, name) => (name === "now" ? () => Real.now() + offset : Real[name]),
});
process.on("message", ({ jumpMs = 0 }) => (offset += jumpMs));
