// The statuses and flags of an answer, in words.

import { note } from "./dom.js";

const STATUSES = {
  invalid_input:
    "This is no physical state. T, P and ρ must be above absolute zero, and quality from 0 to 1.",
  no_solution: "No state on this branch of the equation has these values.",
  outside_model:
    "The model does not describe this state. An equation for gases has no liquid, for instance; a " +
    "blend has no two phases above the top of its dew line; a mixture may form two liquids, or three phases.",
};
const FLAGS = {
  metastable: "past the saturation curve, short of the spinodal",
  unstable: "between the spinodals",
  saturated: "on an edge of the dome; the values are those of the saturated liquid or gas itself",
  near_critical: "within 1 % of the critical temperature and 30 % of the critical density",
  extrapolated: "beyond the stated range of the model or of a transport correlation, or it may freeze",
  approximate_caloric: "Cv, Cp and w are approximations",
  solid: "would freeze; the values are those of a supercooled fluid",
  estimated: "a pair of components has no published parameters, so the values are rough",
  ill_conditioned: "the inputs hardly fix the state: their sixth digit moves P or ρ by more than 1 %",
};

export const explainStatus = (status) => `${STATUSES[status] ?? ""} (${status})`;

export const explainFlags = (flags) =>
  [...new Set(flags)].map((flag) => note(`${flag}: ${FLAGS[flag] ?? "see the API reference"}.`));

/** The flags of an answer for one point. */
export const flagsOf = (answer) => Object.keys(answer.flags).filter((flag) => answer.flags[flag].length);
