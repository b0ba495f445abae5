// Small files in the shapes that JMRI writes.

const attributes = (values) =>
  Object.entries(values)
    .map(([name, value]) => ` ${name}="${value}"`)
    .join("");

export const tag = (name, values = {}, ...inside) => `<${name}${attributes(values)}>${inside.join("")}</${name}>`;
/** Elements that hold only text. */
export const texts = (values) =>
  Object.entries(values)
    .map(([name, text]) => tag(name, {}, text))
    .join("");
export const bean = (name, systemName, userName, values = {}, ...inside) =>
  tag(name, values, texts({ systemName, ...(userName && { userName }) }), ...inside);
export const table = (name, hardware, ...rows) =>
  tag(name, { class: `jmri.jmrix.${hardware}.configurexml.ManagerXml` }, ...rows);
export const panelFile = (...parts) => `<?xml version="1.0"?>\n${tag("layout-config", {}, ...parts)}`;

export const head = (type, systemName, ...inside) =>
  bean("signalhead", systemName, "", { class: `jmri.implementation.configurexml.${type}SignalHeadXml` }, ...inside);
export const anchor = (ident, x, y, more) => tag("positionablepoint", { ident, type: "ANCHOR", x, y, ...more });
/** Each end is `A1` for an anchor, or `TO1/TURNOUT_B`. */
export function segment(from, to, more, ...inside) {
  const [[connect1name, type1 = "POS_POINT"], [connect2name, type2 = "POS_POINT"]] = [from.split("/"), to.split("/")];
  return tag("tracksegment", { ident: "T", connect1name, type1, connect2name, type2, ...more }, ...inside);
}

const mast = (number, name) => bean("virtualsignalmast", `IF$vsm:basic:one-searchlight($000${number})`, name);
const destination = (name) =>
  tag("destinationMast", {}, texts({ destinationSignalMast: name, enabled: "yes", useLayoutEditor: "yes" }));

/** A turnout with two tracks behind it, a mast before it and one at each buffer, and a Logix. */
export const JUNCTION = panelFile(
  table(
    "sensors",
    "loconet",
    ...["Points", "Main", "Loop"].map((name, index) => bean("sensor", `LS${index + 1}`, `${name} detector`)),
  ),
  table("turnouts", "loconet", bean("turnout", "LT5", "Yard throat", { inverted: true })),
  tag("signalmasts", {}, mast(1, "Home"), mast(2, "Main end"), mast(3, "Loop end")),
  tag(
    "layoutblocks",
    {},
    ...["Points", "Main", "Loop"].map((name) =>
      bean("layoutblock", `ILB${name}`, name, { occupancysensor: `${name} detector` }),
    ),
  ),
  tag(
    "routes",
    {},
    bean(
      "route",
      "IR1",
      "Into the loop",
      {},
      tag("routeOutputTurnout", { systemName: "Yard throat", state: "THROWN" }),
    ),
  ),
  tag(
    "signalmastlogics",
    {},
    tag("signalmastlogic", { source: "Home" }, destination("Main end"), destination("Loop end")),
  ),
  tag("logixs", {}, bean("logix", "IX1", "Crossing gates")),
  tag(
    "LayoutEditor",
    { name: "Junction" },
    tag(
      "layoutturnout",
      {
        ident: "TO1",
        type: "RH_TURNOUT",
        xcen: 100,
        ycen: 40,
        xb: 120,
        yb: 40,
        xc: 120,
        yc: 60,
        turnoutname: "Yard throat",
        blockname: "Points",
      },
      texts({ signalAMast: "Home" }),
    ),
    anchor("EB1", 20, 40, { type: "END_BUMPER" }),
    anchor("EB2", 200, 40, { type: "END_BUMPER", eastboundsignalmast: "Main end" }),
    anchor("EB3", 200, 60, { type: "END_BUMPER", eastboundsignalmast: "Loop end" }),
    segment("EB1", "TO1/TURNOUT_A"),
    segment("TO1/TURNOUT_B", "EB2", { blockname: "Main" }),
    segment("TO1/TURNOUT_C", "EB3", { blockname: "Loop" }),
  ),
);

const swissAspects = ["Halt", "FB1", "FB2"].map((defines, index) =>
  tag("aspect", { defines }, texts({ event: `05.01.01.01.31.00.10.0${index}` })),
);
/** The junction with its logic on a virtual "vHome", and a real "Home" whose signal system is the user's own. */
export const SWISS = JUNCTION.replaceAll("Home", "vHome").replace(
  "</signalmasts>",
  (end) => bean("olcbsignalmast", "MF$olm:SBB:3a-h($0001)", "Home", {}, ...swissAspects) + end,
);
