// The quantities' names, and the units that the user has chosen for them.

import { evaluate } from "./api.js";

export const QUANTITIES = {
  T: { name: "Temperature", symbol: "T" },
  P: { name: "Pressure", symbol: "P" },
  rho: { name: "Density", symbol: "ρ" },
  quality: { name: "Vapour quality", symbol: "x" },
  Z: { name: "Compressibility factor", symbol: "Z" },
  h: { name: "Enthalpy", symbol: "h" },
  s: { name: "Entropy", symbol: "s" },
  u: { name: "Internal energy", symbol: "u" },
  Cv: { name: "Isochoric heat capacity", symbol: "Cv" },
  Cp: { name: "Isobaric heat capacity", symbol: "Cp" },
  w: { name: "Speed of sound", symbol: "w" },
};

/** Each is an entry of the view. Its first choice is the default. */
export const UNIT_GROUPS = {
  T: { label: "Temperature", quantities: ["T"], choices: ["K", "degC", "degF", "degR"] },
  P: {
    label: "Pressure",
    quantities: ["P"],
    choices: ["MPa", "Pa", "kPa", "bar", "atm", "psi", "barg", "psig"],
  },
  rho: {
    label: "Density",
    quantities: ["rho"],
    choices: ["kg/m3", "g/cm3", "lb/ft3", "mol/L", "mol/m3", "lbmol/ft3"],
  },
  h: {
    label: "Energy",
    quantities: ["h", "u"],
    choices: ["kJ/kg", "J/kg", "Btu/lb", "kJ/mol", "J/mol", "Btu/lbmol"],
  },
  s: {
    label: "Entropy, Cv, Cp",
    quantities: ["s", "Cv", "Cp"],
    choices: ["kJ/(kg K)", "J/(kg K)", "Btu/(lb degF)", "J/(mol K)", "Btu/(lbmol degF)"],
  },
  w: { label: "Speed", quantities: ["w"], choices: ["m/s", "ft/s"] },
};

export const prettyUnit = (unit) => unit.replace("deg", "°").replace("3", "³");

function unitNames(view) {
  const entries = Object.entries(UNIT_GROUPS).flatMap(([group, { quantities, choices }]) =>
    quantities.map((quantity) => [quantity, view[group] ?? choices[0]]),
  );
  return Object.fromEntries(entries);
}

/**
 * The conversion of each group's unit, as `shown = scale * SI + offset`. It is worked out from the
 * server's answers for two states in both units, so the page holds no constants of its own.
 */
async function conversions(substance, names) {
  const { T, rho } = substance.critical;
  const request = { substance: substance.id, outputs: Object.keys(UNIT_GROUPS) };
  const states = { T: [1.5 * T, 2 * T], rho: [0.1 * rho, 0.5 * rho] };
  const si = (await evaluate({ ...request, ...states })).values;
  // An input is read in its own unit too, so T and rho each come from a request that lacks it.
  const without = (...given) => {
    const units = Object.fromEntries(Object.entries(names).filter(([name]) => !given.includes(name)));
    return evaluate({ ...request, ...Object.fromEntries(given.map((name) => [name, si[name]])), units });
  };
  const [rest, byT, byRho] = await Promise.all([without("T", "rho"), without("P", "rho"), without("T", "P")]);
  const shown = { ...rest.values, T: byT.values.T, rho: byRho.values.rho };
  const entries = Object.entries(UNIT_GROUPS).flatMap(([group, { quantities }]) => {
    const [x, y] = [si[group], shown[group]];
    const slope = (y[1] - y[0]) / (x[1] - x[0]);
    const offset = y[0] - slope * x[0];
    // Only temperatures and gauge pressures have an offset; any other is rounding.
    const line = Math.abs(offset) > 1e-6 * Math.abs(y[0]) ? [slope, offset] : [y[0] / x[0], 0];
    return quantities.map((quantity) => [quantity, line]);
  });
  return Object.fromEntries(entries);
}

/** The view's units for a substance. */
export async function loadUnits(substance, view) {
  const names = unitNames(view);
  const lines = await conversions(substance, names);
  const line = (quantity) => lines[quantity] ?? [1, 0];
  const unit = (quantity) => prettyUnit(names[quantity] ?? "");
  const inUnit = (quantity, text) => (unit(quantity) ? `${text} [${unit(quantity)}]` : text);
  return {
    names,
    unit,
    inUnit,
    label: (quantity) => inUnit(quantity, `${QUANTITIES[quantity].name} ${QUANTITIES[quantity].symbol}`),
    fromSI: (quantity, value) => (value === null ? NaN : line(quantity)[0] * value + line(quantity)[1]),
    toSI: (quantity, value) => (value - line(quantity)[1]) / line(quantity)[0],
  };
}
