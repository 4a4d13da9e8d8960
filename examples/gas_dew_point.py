"""The hydrocarbon dew point of a natural gas, and the liquid that drops out when it is throttled.

Start `isochore serve`, then run `python examples/gas_dew_point.py [URL]`. The model is GERG-2008.
"""

import sys
from typing import Any

import httpx

# Mole percent, as a chromatograph reports it.
GAS = {
    "methane": 88.0,
    "ethane": 5.5,
    "propane": 2.0,
    "isobutane": 0.4,
    "n-butane": 0.5,
    "isopentane": 0.15,
    "n-pentane": 0.1,
    "n-hexane": 0.05,
    "nitrogen": 1.8,
    "carbon dioxide": 1.5,
}
PRESSURES = [10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0]  # bar
P_LINE, T_LINE, P_DELIVERY = 90.0, 5.0, 30.0  # bar, degC, bar


def ask(client: httpx.Client, route: str, **question: Any) -> dict[str, Any]:
    fluid = {"composition": GAS, "model": "gerg-2008", "units": {"T": "degC", "P": "bar"}}
    response = client.post(f"/v1/{route}", json=fluid | question)
    if response.is_error:
        raise RuntimeError(response.json()["detail"])
    return response.json()


def solve(client: httpx.Client) -> dict[str, Any]:
    envelope = ask(client, "envelope", outputs=[])
    curve = ask(client, "saturation", P=PRESSURES, outputs=[], phases=True)
    h = ask(client, "evaluate", P=P_LINE, T=T_LINE, outputs=["h"])["values"]["h"]
    outlet = ask(client, "evaluate", P=P_DELIVERY, h=h, outputs=["T", "quality"])
    if set(curve["dew_status"] + outlet["status"]) != {"ok"}:
        raise RuntimeError(f"a state was not found: {curve['dew_status']}, {outlet['status']}")
    return {
        "cricondentherm": envelope["cricondentherm"],
        "cricondenbar": envelope["cricondenbar"],
        "T_dew": curve["gas"]["T"],
        "hexane": curve["incipient_liquid_composition"]["n-hexane"],
        "T_outlet": outlet["values"]["T"][0],
        "liquid": 1 - outlet["values"]["quality"][0] if outlet["phase"] == ["two_phase"] else 0.0,
    }


def main(url: str = "http://127.0.0.1:8000") -> None:
    with httpx.Client(base_url=url, timeout=120) as client:
        gas = solve(client)
    print("P [bar]  dew point [degC]  hexane in the first drop")
    for row in zip(PRESSURES, gas["T_dew"], gas["hexane"], strict=True):
        print("{:7.0f} {:17.2f} {:25.1%}".format(*row))
    for name in ("cricondentherm", "cricondenbar"):
        print("{}: {T:.2f} degC at {P:.1f} bar".format(name, **gas[name]))
    print(f"throttled from {P_LINE:g} bar and {T_LINE:g} degC to {P_DELIVERY:g} bar:", end=" ")
    print(f"{gas['T_outlet']:.1f} degC, and {1000 * gas['liquid']:.1f} g of each kg condense")


if __name__ == "__main__":
    main(*sys.argv[1:])
