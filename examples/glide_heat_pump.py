"""A heat pump on R454C, whose temperature glides by several kelvin as it boils and condenses.

Start `isochore serve`, then run `python examples/glide_heat_pump.py [URL]`.
It shows what the glide does to the condenser's pinch, and what a leak from the evaporator would take with it.
"""

import sys
from typing import Any

import httpx

T_DEW_LOW, T_DEW_HIGH = 0.0, 45.0  # degC; compressors are rated by the dew points
SUPERHEAT, SUBCOOLING = 5.0, 3.0  # K, from the dew point and from the bubble point
COMPRESSOR_EFFICIENCY = 0.7
WATER_IN, WATER_OUT = 30.0, 40.0  # degC
SEGMENTS = 50

FLUID = {
    "substance": "R454C",
    "outputs": ["T", "P", "h", "s", "quality"],
    "units": {"T": "degC", "P": "bar", "h": "kJ/kg", "s": "kJ/(kg K)"},
    "reference_state": "IIR",
    "composition_basis": "mass",
}


def ask(client: httpx.Client, route: str, **question: Any) -> dict[str, Any]:
    """Stops unless every state is found."""
    response = client.post(f"/v1/{route}", json=FLUID | question)
    answer = response.json()
    if response.is_error:
        raise RuntimeError(answer["detail"])
    if set(answer["status"]) != {"ok"}:
        raise RuntimeError(f"no state at {question}: {answer['status']}")
    return answer


def state(client: httpx.Client, **inputs: float) -> dict[str, float]:
    return {name: values[0] for name, values in ask(client, "evaluate", **inputs)["values"].items()}


def solve(client: httpx.Client) -> dict[str, float]:
    P_low, P_high = ask(client, "saturation", T=[T_DEW_LOW, T_DEW_HIGH])["gas"]["P"]
    suction = state(client, P=P_low, T=T_DEW_LOW + SUPERHEAT)
    h1 = suction["h"]
    h2 = h1 + (state(client, P=P_high, s=suction["s"])["h"] - h1) / COMPRESSOR_EFFICIENCY
    dew, bubble = state(client, P=P_high, quality=1), state(client, P=P_high, quality=0)
    h3 = state(client, P=P_high, T=bubble["T"] - SUBCOOLING)["h"]
    inlet = ask(client, "evaluate", P=P_low, h=h3, phases=True)

    # Against the water, in counterflow. The dew point is a corner of the curve, so it gets a node of its own.
    along = [h3 + (h2 - h3) * step / SEGMENTS for step in range(SEGMENTS + 1)] + [dew["h"]]
    refrigerant = ask(client, "evaluate", P=P_high, h=along)["values"]["T"]
    water = [WATER_IN + (WATER_OUT - WATER_IN) * (h - h3) / (h2 - h3) for h in along]
    return {
        "P_low": P_low,
        "P_high": P_high,
        "COP": (h2 - h3) / (h2 - h1),
        "evaporator_glide": T_DEW_LOW - inlet["values"]["T"][0],
        "condenser_glide": dew["T"] - bubble["T"],
        "pinch": min(hot - cold for hot, cold in zip(refrigerant, water, strict=True)),
        "quality": inlet["values"]["quality"][0],
        "R32_in_vapour": inlet["gas_composition"]["r32"][0],
    }


def main(url: str = "http://127.0.0.1:8000") -> None:
    with httpx.Client(base_url=url, timeout=120) as client:
        cycle = solve(client)
    print("R454C from {P_low:.2f} to {P_high:.2f} bar: COP {COP:.3f}".format(**cycle))
    print("evaporator: glide {evaporator_glide:.2f} K, from a quality of {quality:.3f}".format(**cycle))
    print("condenser: glide {condenser_glide:.2f} K, pinch {pinch:.2f} K".format(**cycle))
    print(
        "the vapour after the valve is {R32_in_vapour:.1%} R32 by mass; the charge is 21.5%".format(**cycle)
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
