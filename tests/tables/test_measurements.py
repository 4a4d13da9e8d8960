"""The points of a fit, read from files."""

import pyarrow as pa
import pytest

import isochore
from isochore.errors import InputError, LimitError
from isochore.fitting.schema import FitRequest
from isochore.tables.measured import reading

MOLAR_MASS = 0.04
STATES = """Run 3
t/°C;p/MPa;Density (mol/L);Cv (J/mol*K);Weight;Phase;Remark
25;1,5;0,5;20;1;gas;café
25;0;0;20;1;gas;
50;2;0,75;;2;Two-phase;
""".encode("cp1252")


def read(text, **options):
    return isochore.read_measurements(text.encode(), molar_mass=MOLAR_MASS, **options)


def roles(file):
    return {column.header: column.read_as for column in file.columns}


def assert_close(found, expected):
    assert found.keys() == expected.keys()
    for name, column in expected.items():
        if isinstance(column, dict):
            assert_close(found[name], column)
        else:
            assert found[name] == pytest.approx(column, rel=1e-12), name


def test_states_come_in_si_and_every_column_and_row_is_accounted_for():
    file = isochore.read_measurements(STATES, molar_mass=MOLAR_MASS)
    assert file.fields == {
        "T": [298.15, 323.15],
        "rho": [20, 30],
        "P": [1.5e6, 2e6],
        "Cv": [500, None],
        "weight": [1, 2],
        "phase": ["gas", "two_phase"],
    }
    assert list(roles(file).values()) == ["T", "P", "rho", "Cv", "weight", "phase", None]
    assert file.places == ("line 3", "line 5")
    assert [(row.place, row.reason) for row in file.left_out] == [("line 4", "no valid P or rho")]
    assert file.notes == ("Cv has no valid number in 1 of the rows, first at line 5",)
    assert FitRequest(substance="argon", family="kaplun-3", **file.fields).count == 2


@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        ("u/(m/s)", "w", 2),
        ("c/(m·s−1)", "w", 2),
        ("Sound velocity [km/s]", "w", 2e3),
        ('"C_p,m/(J·K–1·mol–1)"', "Cp", 50),
        ("cp_J_kg_K", "Cp", 2),
        ("Cp/R", "Cp", 2 * 8.314462618 / MOLAR_MASS),
        ("d/(g/cm3)", "rho", 2e3),
        ("ρexp/(g cm⁻³)", "rho", 2e3),
        ("rho_g_cm3", "rho", 2e3),
        ("10³ρ/(g cm-3)", "rho", 2),
        ("103 ρ/(g cm-3)", "rho", 2),
        ("ρ·10⁻³/(kg m-3)", "rho", 2e3),
        ("ρ/(10^2 kg/m3)", "rho", 200),
        ("Vm/(L/mol)", "rho", 20),
    ],
)
def test_headers_as_journals_print_them(header, name, value):
    assert_close(read(f"T90/K,p/MPa,{header}\n300,1,2\n").fields, {"T": [300], "P": [1e6], name: [value]})


@pytest.mark.parametrize(
    "header",
    [
        "u (kJ/kg)",
        "u",
        "c (mol/L)",
        "Cp0",
        "Cp/Cv",
        "Cp (ideal)",
        "p_calc/MPa",
        "P (calc)",
        "Tc (K)",
        "t (s)",
        "δρ/%",
        "u_c",
        "u(phase)",
        "u(w)/(m/s)",
        "U(Cv)",
        "U(rho)/K",
        "rho_liquid",
        "B (cm3/mol)",
        "Volume (l/mol)",
        "",
    ],
)
def test_a_look_alike_is_listed_and_changes_nothing(header):
    file = read(f"T,P,rho,{header}\n300,1e6,20,7\n")
    assert file.fields == {"T": [300], "P": [1e6], "rho": [20]}
    assert (file.columns[3].position, file.columns[3].read_as) == (4, None)
    assert file.columns[3].note


@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        ("u(T)/K", "T", 0.5),
        ("u(T)/mK", "T", 5e-4),
        ("u(t)/°C", "T", 0.5),
        ("T (uncertainty)", "T", 0.5),
        ("u(p)", "P", 5e4),
        ("u(p)/kPa", "P", 500),
        ("u_r(p)", "P", 1e5),
        ("u(p)/p", "P", 1e5),
        ("100 u_r(p)", "P", 1e3),
        ("100·U(ρ)/ρ", "rho", 2),
        ("U(rho)/(kg/m3)", "rho", 0.25),
        ("U_rho", "rho", 250),
        ("U_rho [%]", "rho", 2),
        ("U(ρ) (k=2.5)/(kg m-3)", "rho", 0.2),
        ("±", "rho", 500),
    ],
)
def test_an_uncertainty_becomes_a_standard_one_in_si(header, name, value):
    file = read(f"t/°C,p/bar,rho/(g/cm3),{header}\n25,2,0.8,0.5\n")
    assert_close(file.fields, {"T": [298.15], "P": [2e5], "rho": [800], "uncertainty": {name: [value]}})
    assert ("halved" in file.columns[3].note) == (file.columns[3].read_as[0] == "U" and "k=" not in header)


def test_uncertainties_within_cells_and_of_a_volume():
    file = read("T;P/kPa;v/(m3/kg);u(v)\n300,15(2);10,5 ± 0,1;0,5;0,01\n")
    spreads = {"T": [0.02], "P": [100], "rho": [0.04]}
    assert_close(file.fields, {"T": [300.15], "P": [10500], "rho": [2], "uncertainty": spreads})


@pytest.mark.parametrize(
    "headers",
    [
        "rho_liquid\tVapour density",
        "Density (l, kg/m3)\tDensity (v, kg/m3)",
        "ρ′/(kg m⁻³)\tρ″/(kg m⁻³)",
        "rho'\trho''",
        "saturated liquid density\trho_g",
    ],
)
def test_coexisting_densities_make_saturation_data(headers):
    file = read(f"T\t{headers}\tCv (l, J/g*K)\tCv (v, J/g*K)\n100\t1300\t17\t1\t2\n110\t\t20\t1\t2\n")
    assert file.fields == {"saturation": {"T": [100, 110], "rho_liquid": [1300, None], "rho_gas": [17, 20]}}
    assert [column.read_as for column in file.columns[3:]] == [None, None]


def test_the_kind_follows_from_the_columns_unless_it_is_given():
    curve = {"T": [280, 300], "P": [8e3, 22e3]}
    assert read("T,ps/kPa\n280,8\n300,22\n").fields == {"saturation": curve}
    assert read("T,P/kPa,liquid density\n280,8,670\n300,22,650\n").kind == "saturation"
    compressed = read("T,P/MPa,liquid density\n280,1,670\n300,1,650\n").fields
    assert compressed == {"T": [280, 300], "P": [1e6, 1e6], "rho": [670, 650], "phase": ["liquid"] * 2}
    assert_close(read("T,10^6 B/(m3/mol)\n200,-48\n").fields, {"virial": {"T": [200], "B": [-1.2e-3]}})
    sides = "T,P/kPa,rho,phase\n280,8,670,l\n300,22,0.8,v\n"
    assert read(sides).kind == "states"
    expected = curve | {"rho_liquid": [670, None], "rho_gas": [None, 0.8]}
    assert read(sides, kind="saturation").fields == {"saturation": expected}
    assert roles(read("T,P,rho\n280,8,670\n", kind="saturation"))["rho"] is None


def test_phases_in_words():
    words = ["Liquid", "vapor", "L+V", "2", "single phase", "supercritical", "", "odd", "solid"]
    file = read("T,rho,Cv,Phase\n" + "".join(f"300,1,900,{word}\n" for word in words))
    phases = ["liquid", "gas", "two_phase", "two_phase", "homogeneous", "supercritical", None, None]
    assert file.fields["phase"] == phases
    assert "'odd'" in file.columns[3].note
    assert [(row.place, row.reason) for row in file.left_out] == [("line 10", "it is solid")]


def test_a_column_can_be_named_given_or_left_out():
    options = {"inputs": "rho=d,w=", "units": {"P": "bar"}, "basis": "molar"}
    assert read("T,d,P,w\n300,2,1,0.3\n", **options).fields == {"T": [300], "rho": [0.08], "P": [1e5]}
    file = read("T,Cv (J/g/K),x\n300,2,1\n", inputs=["Cp=2", "P=0.1MPa, U(Cp)=3%", "phase=liquid"])
    assert file.fields.pop("phase") == ["liquid"]
    assert_close(file.fields, {"T": [300], "P": [1e5], "Cp": [2e3], "uncertainty": {"Cp": [30]}})


@pytest.mark.parametrize(
    "text",
    [
        "p/MPa,ρ\nT = 280 K\n1,700\n2,701\nT/K = 300\n1,680\n2,681\n",
        "T = 280 K\np/MPa,ρ\n1,700\n2,701\nt = 26.85 °C\np/MPa,ρ\n1,680\n2,681\n",
        "p/MPa,ρ,,p/MPa,ρ\nT = 280 K,,,T = 300 K\n1,700,,1,680\n2,701,,2,681\n",
        "T,p/MPa,ρ,T,p/MPa,ρ\n280,1,700,300,2,681\n280,2,701\n300,1,680\n",
        "Table 2\nT / K p / MPa ρ / (kg m-3)\n280 1 700\n280 2 701\n300  1  680\n 300 2 681\n",
        "Pressure in MPa   Density\nT = 280 K\n1 700\n2 701\nT = 300 K\n1 680\n2 681\n",
    ],
)
def test_layouts_as_journals_print_them(text):
    expected = {"T": [280, 280, 300, 300], "P": [1e6, 2e6] * 2, "rho": [700, 701, 680, 681]}
    assert_close(read(text).fields, expected)


def test_a_heading_spans_blocks_and_ends_at_other_words():
    file = read("p/MPa,ρ,p/MPa,ρ\nT = 280 K\n1,700,2,701\nisotherm 2\n1,680,,\n")
    assert file.fields == {"T": [280, 280], "P": [1e6, 2e6], "rho": [700, 701]}
    assert file.places == ("line 3, block 1", "line 3, block 2")
    assert [row.place for row in file.left_out] == ["line 4, block 1", "line 5, block 1"]


def test_arrow():
    table, sink = pa.table({"T": [300.0], "P": [1e5], "Cp": [9.0], "phase": ["gas"]}), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    file = isochore.read_measurements(sink.getvalue().to_pybytes(), "argon")
    assert (file.fields, file.places) == (table.to_pydict(), ("row 1",))


def test_files_are_merged_and_keep_their_places(tmp_path):
    texts = {"a": "T,P,rho,u(rho)\n300,1,2,0.5\n", "b": "T,P\n280,8\n", "c": "T,P,w\n\n310,3,4\n"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    data = isochore.merge_measurements(isochore.read_measurements(tmp_path / name, "Ar") for name in texts)
    assert data.fields == {
        "T": [300, 310],
        "P": [1, 3],
        "rho": [2, None],
        "w": [None, 4],
        "uncertainty": {"rho": [0.5, None]},
        "saturation": {"T": [280], "P": [8]},
    }
    assert data.place("points", 1) == f"{tmp_path / 'c'}, line 3"
    assert data.place("saturation", 0) == f"{tmp_path / 'b'}, line 2"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("T,P\n300,1e5", {"kind": "states"}, "no column holds rho"),
        ("T,P,x\n300,1e5,1\n300,2e5,2\n320,1e5,1", {}, "no vapour-pressure curve.*not read: 'x'"),
        ("T,P,x\n300,1e5,1\n330,1.1e5,1", {}, "no vapour-pressure curve"),
        ("T,rho\n300,700", {}, "P=101.325kPa.*rho_liquid="),
        ("T,rho,P\n-5,1,1e5", {}, "no row that can be fitted; line 2 has no valid T"),
        ("T,P,rho,Density\n300,1,2,3", {}, "several columns may hold rho.*rho=3"),
        ("T,P (bars),rho\n300,1,2", {}, "'P \\(bars\\)'.*not a unit of P"),
        ('T,P,"Cp,m"\n300,1,2', {}, "says molar"),
        ("T,P,Cp (l),w (v)\n300,1,2,3", {}, "some headers say liquid and some gas"),
        ("P,rho\nT = 280 or so\n1,2", {}, "line 2: cannot read the heading"),
        ("T P rho\n300 1 2\n300 1", {}, "line 3 has 2 cells but the header has 3"),
        ("T,P,rho\n300,1,2", {"inputs": "Cv=x"}, "no column is headed 'x'"),
        ("T,P,rho\n300,1,2", {"inputs": "Z=3"}, "'Z' is not one of"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_limits_and_the_molar_mass():
    with pytest.raises(LimitError):
        reading.read(STATES, MOLAR_MASS, max_points=2)
    with pytest.raises(LimitError):
        reading.read(b"T,P,T,P\n280,1,290,2\n300,3,310,5\n", MOLAR_MASS, max_points=3)
    for given in ({}, {"molar_mass": 40}):
        with pytest.raises(InputError, match="molar_mass"):
            isochore.read_measurements(STATES, **given)


@pytest.mark.parametrize(
    "text",
    [
        "T/K,u(T)/K,p/MPa,u(p)/MPa\n300,0.01,10,0.005",
        "T/K,T (uncertainty),p/MPa,u/(m·s−1)\n300,0.01,10,400",
        "T  P\n300  1e7",
    ],
)
def test_a_table_of_states_takes_no_uncertainty_or_speed_for_an_input(columns, text):
    found = columns(text, "," if "," in text else "\t", outputs=["rho"])["rho [kg/m3]"]
    assert float(*found) == isochore.evaluate("CO2", T=300, P=1e7).values["rho"]


def test_a_percent_sign_in_an_uncertainty_is_read_under_its_header_and_else_reported():
    table = "T/K,p/MPa,rho/(kg/m3),{}\n300,1,20,0.5%\n310,1,10,2 %\n"
    assert read(table.format("u(rho)/%")).fields["uncertainty"]["rho"] == pytest.approx([0.1, 0.2])
    assert "give no uncertainty, first '0.5%' at line 2" in read(table.format("u(rho)")).notes[0]
