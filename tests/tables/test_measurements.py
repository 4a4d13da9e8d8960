"""The points of a fit, read from a file."""

import pytest

from isochore.errors import InputError, LimitError
from isochore.fitting.schema import FitRequest
from isochore.tables.measurements import read_measurements

MOLAR_MASS = 0.04
STATES = """Run 3
t/°C;p/MPa;Density (mol/L);Cv (J/mol*K);Weight;Phase
25;1,5;0,5;20;1;gas
25;0;0;20;1;gas
50;2;0,75;;2;gas
""".encode("cp1252")


def test_states_come_in_si_and_gaps_are_reported():
    columns, notes = read_measurements(STATES, MOLAR_MASS)
    assert columns == {
        "T": [298.15, 323.15],
        "rho": [20, 30],
        "P": [1.5e6, 2e6],
        "Cv": [500, None],
        "weight": [1, 2],
    }
    assert "Cv has no number in 1 of the rows, first at line 5" in notes
    assert "left out 1 of the rows for want of a valid T and rho and weight, first line 4" in notes
    assert FitRequest(substance="argon", family="kaplun-3", **columns).count == 2


def test_a_column_can_be_named_or_left_out():
    data = b"T,d,P,w\n300,2,1,0.3\n"
    columns, _ = read_measurements(data, MOLAR_MASS, inputs=["rho=d,w="], units={"P": "bar"}, basis="molar")
    assert columns == {"T": [300], "rho": [0.08], "P": [1e5]}


def test_saturation_and_virial_data():
    saturation = b"T,P (bar),rho_liquid (g/cm3),Vapour density\n100,3.2,1.3,17\n"
    assert read_measurements(saturation, MOLAR_MASS, "saturation").columns == {
        "T": [100],
        "P": [3.2e5],
        "rho_liquid": [1300],
        "rho_gas": [17],
    }
    virial = read_measurements(b"T,B (cm3/mol)\n200,-48\n", MOLAR_MASS, "virial")
    assert virial.columns["B"] == pytest.approx([-1.2e-3], rel=1e-14)


def test_errors():
    with pytest.raises(InputError, match="no column holds rho"):
        read_measurements(b"T,P\n300,1e5\n", MOLAR_MASS)
    with pytest.raises(InputError, match="no row of the file has a valid T and rho"):
        read_measurements(b"T,rho,P\n-5,1,1e5\n", MOLAR_MASS)
    with pytest.raises(LimitError):
        read_measurements(STATES, MOLAR_MASS, max_points=2)
