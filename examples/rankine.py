"""A steam Rankine cycle with reheat.

Start `isochore serve`, then run `python examples/rankine.py [URL]`.
"""

import sys

import httpx

P_BOILER, P_REHEAT, P_CONDENSER = 16.0, 3.5, 0.008  # MPa
T_STEAM = 560.0  # degC
PUMP_EFFICIENCY, TURBINE_EFFICIENCY = 0.8, 0.88

State = dict[str, float]


def state(client: httpx.Client, **inputs: float) -> State:
    """One state of water. Stops unless it is found."""
    question = {
        "substance": "water",
        "outputs": ["T", "P", "h", "s", "quality"],
        "units": {"T": "degC", "P": "MPa", "h": "kJ/kg", "s": "kJ/(kg K)"},
    }
    response = client.post("/v1/evaluate", json=question | inputs)
    answer = response.json()
    if response.is_error:
        raise RuntimeError(answer["detail"])
    if answer["status"] != ["ok"]:
        raise RuntimeError(f"no state at {inputs}: {answer['status'][0]}")
    return {name: column[0] for name, column in answer["values"].items()}


def machine(client: httpx.Client, inlet: State, P: float, factor: float) -> State:
    """The outlet of a pump or turbine whose change of enthalpy is `factor` times the isentropic one."""
    ideal = state(client, P=P, s=inlet["s"])
    return state(client, P=P, h=inlet["h"] + factor * (ideal["h"] - inlet["h"]))


def solve(client: httpx.Client) -> dict[str, State]:
    """The six states of the cycle, in the order of the flow."""
    condensate = state(client, P=P_CONDENSER, quality=0)
    steam, reheated = (state(client, P=P, T=T_STEAM) for P in (P_BOILER, P_REHEAT))
    return {
        "condensate": condensate,
        "feed": machine(client, condensate, P_BOILER, 1 / PUMP_EFFICIENCY),
        "steam": steam,
        "cold reheat": machine(client, steam, P_REHEAT, TURBINE_EFFICIENCY),
        "hot reheat": reheated,
        "exhaust": machine(client, reheated, P_CONDENSER, TURBINE_EFFICIENCY),
    }


def efficiency(cycle: dict[str, State]) -> float:
    """Net work over heat taken in."""
    h1, h2, h3, h4, h5, h6 = (point["h"] for point in cycle.values())
    return 1 - (h6 - h1) / (h3 - h2 + h5 - h4)


def main(url: str = "http://127.0.0.1:8000") -> None:
    with httpx.Client(base_url=url, timeout=120) as client:
        cycle = solve(client)
    print("             T [degC]  P [MPa]  h [kJ/kg]  s [kJ/(kg K)]")
    for name, point in cycle.items():
        print("{:12} {T:8.2f} {P:8.3f} {h:10.2f} {s:14.4f}".format(name, **point))
    print(f"exhaust quality {cycle['exhaust']['quality']:.4f}, thermal efficiency {efficiency(cycle):.2%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
