// Calls the server at the URL given, through generated types, and prints what it saw as JSON.
import createClient from "openapi-fetch";
import type { paths } from "./isochore.js";

const client = createClient<paths>({ baseUrl: process.argv[2] });

const states = await client.POST("/v1/evaluate", {
  body: { substance: "CO2", T: [280, 320, null], P: 5e6, outputs: ["rho"] },
});
const boiling = await client.POST("/v1/saturation", { body: { substance: "water", P: 101325 } });
const blend = await client.POST("/v1/saturation", { body: { substance: "R449A", T: 273.15 } });
const stored = await client.GET("/v1/substances/{substance}/models/{model}", {
  params: { path: { substance: "CO2", model: "reference" } },
});
const inline = await client.POST("/v1/evaluate", {
  body: { coefficients: stored.data?.coefficients, T: 280, P: 5e6 },
});
const unknown = await client.POST("/v1/evaluate", { body: { substance: "CO22", T: 300, P: 1e5 } });

// @ts-expect-error: the types know which outputs exist
() => client.POST("/v1/evaluate", { body: { substance: "CO2", outputs: ["colour"] } });

console.log(
  JSON.stringify({
    rho: states.data?.values.rho,
    phase: states.data?.phase,
    boiling: boiling.data?.values.T[0],
    dew: blend.data?.gas.P[0],
    inline: inline.data?.values.rho[0],
    problem: unknown.error?.detail,
  }),
);
