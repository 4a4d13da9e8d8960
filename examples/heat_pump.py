"""A transcritical CO2 heat pump: which gas-cooler pressure gives the best COP?

Start `isochore serve`, then run `python examples/heat_pump.py [URL]`.
Each corner of the cycle is one request, for all the trial pressures at once.
"""

import sys

import httpx

T_EVAPORATOR = 0.0  # degC
SUPERHEAT = 5.0  # K
T_COOLER_EXIT = 35.0  # degC
COMPRESSOR_EFFICIENCY = 0.72
PRESSURES = [75.0 + 2.5 * step for step in range(19)]  # bar


def states(client: httpx.Client, **inputs: float | list[float]) -> dict[str, list[float]]:
    """Properties of CO2. Stops unless every state is found."""
    question = {
        "substance": "CO2",
        "outputs": ["T", "P", "h", "s", "quality"],
        "units": {"T": "degC", "P": "bar", "h": "kJ/kg", "s": "kJ/(kg K)"},
        "reference_state": "IIR",
    }
    response = client.post("/v1/evaluate", json=question | inputs)
    answer = response.json()
    if response.is_error:
        raise RuntimeError(answer["detail"])
    if set(answer["status"]) != {"ok"}:
        raise RuntimeError(f"no state at {inputs}: {answer['status']}")
    return answer["values"]


def solve(client: httpx.Client) -> dict[str, list[float]]:
    """For each pressure: the heating COP, the discharge temperature and the quality after the valve."""
    P_low = states(client, T=T_EVAPORATOR, quality=1)["P"][0]
    suction = states(client, T=T_EVAPORATOR + SUPERHEAT, P=P_low)
    h1 = suction["h"][0]
    ideal = states(client, P=PRESSURES, s=suction["s"][0])
    h2 = [h1 + (h - h1) / COMPRESSOR_EFFICIENCY for h in ideal["h"]]
    h3 = states(client, P=PRESSURES, T=T_COOLER_EXIT)["h"]
    return {
        "COP": [(hot - cooled) / (hot - h1) for hot, cooled in zip(h2, h3, strict=True)],
        "T_discharge": states(client, P=PRESSURES, h=h2)["T"],
        "quality": states(client, P=P_low, h=h3)["quality"],
    }


def main(url: str = "http://127.0.0.1:8000") -> None:
    with httpx.Client(base_url=url, timeout=120) as client:
        cycle = solve(client)
    print("P [bar]    COP  discharge [degC]  quality after the valve")
    for row in zip(PRESSURES, *cycle.values(), strict=True):
        print("{:7.1f} {:6.3f} {:17.1f} {:24.3f}".format(*row))
    best, pressure = max(zip(cycle["COP"], PRESSURES, strict=True))
    print(f"best: COP {best:.3f} at {pressure:g} bar")


if __name__ == "__main__":
    main(*sys.argv[1:])
