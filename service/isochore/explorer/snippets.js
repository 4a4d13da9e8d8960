// A request as code to paste elsewhere.

import { urlOf } from "./api.js";
import { token } from "./token.js";

const shellQuoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function asCurl(request) {
  return [
    `curl ${shellQuoted(urlOf("evaluate"))}`,
    ...(token() ? ['-H "Authorization: Bearer $ISOCHORE_TOKEN"'] : []),
    "-H 'Content-Type: application/json'",
    `-d ${shellQuoted(JSON.stringify(request))}`,
  ].join(" \\\n  ");
}

/** The request holds only strings, numbers, lists and objects, which JSON writes as Python does. */
export function asPython(request) {
  const spaced = (value) => JSON.stringify(value, null, 1).replace(/(,?)\n */g, (_, comma) => comma && ", ");
  const headers = token() ? `, headers={"Authorization": "Bearer " + os.environ["ISOCHORE_TOKEN"]}` : "";
  return [
    ...(token() ? ["import os"] : []),
    "import httpx",
    "",
    "request = {",
    ...Object.entries(request).map(([name, value]) => `    "${name}": ${spaced(value)},`),
    "}",
    `response = httpx.post(${JSON.stringify(urlOf("evaluate"))}, json=request${headers})`,
    "print(response.raise_for_status().json())",
  ].join("\n");
}
