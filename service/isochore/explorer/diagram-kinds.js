// What each diagram holds fixed, what it varies and plots, and its usual extent in each region.

// In multiples of the critical temperature and density.
const REGIONS = {
  critical: { isotherms: [0.99, 1, 1.01, 1.02], isotherm: [1.005], T: [0.98, 1.04], rho: [0.4, 1.6] },
  dome: { isotherms: [0.85, 0.925, 1, 1.075, 1.15], isotherm: [1.05], T: [0.85, 1.3], rho: [0, 2.6] },
  wide: { isotherms: [0.75, 0.9, 1, 1.25, 1.5, 2], isotherm: [1.5], T: [0.7, 2], rho: [0, 3.3] },
};
// The extent of the pressure axis, linear and logarithmic, in multiples of the critical pressure.
const PRESSURES = {
  critical: { linear: [0.85, 1.2], logarithmic: [0.8, 1.3] },
  dome: { linear: [0, 2], logarithmic: [0.07, 3] },
  wide: { linear: [0, 8], logarithmic: [0.01, 12] },
};

const KINDS = {
  "P-rho": {
    fixed: "T",
    varied: "rho",
    label: "Isotherms",
    usual: (region) => region.isotherms,
    lines: ["saturation", "spinodal", "critical"],
    plots: [{ x: "rho", y: "P", compared: "P" }],
  },
  "P-h": {
    fixed: "T",
    varied: "rho",
    label: "Isotherms",
    usual: (region) => region.isotherms,
    lines: ["saturation", "critical"],
    plots: [{ x: "h", y: "P", compared: "h", logarithmic: true }],
  },
  isochore: {
    fixed: "rho",
    varied: "T",
    label: "Isochores",
    usual: () => [1],
    lines: [],
    plots: ["Cv", "w"].map((y) => ({ x: "T", y, compared: y })),
  },
  isotherm: {
    fixed: "T",
    varied: "rho",
    label: "Isotherms",
    usual: (region) => region.isotherm,
    lines: [],
    plots: ["Cv", "w"].map((y) => ({ x: "rho", y, compared: y })),
  },
};

/** The view's diagram, with `reduced` holding its usual values. */
export function kindOf(view) {
  const name = Object.hasOwn(KINDS, view.diagram) ? view.diagram : "P-rho";
  const region = Object.hasOwn(REGIONS, view.region) ? view.region : "dome";
  const kind = KINDS[name];
  const reduced = {
    at: kind.usual(REGIONS[region]),
    span: REGIONS[region][kind.varied],
    P: PRESSURES[region],
  };
  return { ...kind, name, region, reduced };
}
