import math

import pint
import pytest
from support import python

import purcell_fast as pf
from purcell_fast.inputs.units import in_si

SPELLINGS = {
    "length": (
        2e-3,
        ["0.002", "2e-3", "1/500", "2mm", "2 mm", "2000um", "2000µm", "2000 μm", "2MM", "0.2cm", "2e-3m", 0.002],
    ),
    "viscosity": (
        0.05,
        ["50cP", "0.05 kg/(m s)", "50 cps", "50mPa*s", "50 mPa s", "50mPa.s", "50 mPa·s", "50mPas", "0.05 N*s/m^2"],
    ),
    "density": (1260, ["1.26g/cm^3", "1.26 g/cm3", "1.26g/cm³", "1.26g/mL", "1260 kg m-3", "1260kg/m**3"]),
    "frequency": (5, ["5Hz", "5hz", "0.005kHz", "5/s", "5 1/s", "300rpm", "300 RPM", "1800deg/s", "300/min"]),
    "max_power": (3e-6, ["3uW", "0.003 mW", "3uJ/s"]),
    "max_torque": (0.0980665, ["98.0665mN*m", "98.0665 mN m", "98.0665mNm", "9.80665N-cm", "1kgf*cm", "1 kgf.cm"]),
    "max_rate": (math.pi / 2, ["90deg/s", "90°/s", "15rpm", "pi/2", f"{math.pi / 2}rad/s", "0.09 deg/ms"]),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_data_sheets_spellings(name):
    value, spellings = SPELLINGS[name]
    assert [in_si(name, text) for text in spellings] == pytest.approx([value] * len(spellings), rel=1e-12, abs=0)


KILOGRAM_CM, OUNCE_INCH = 9.80665e-2, 0.028349523125 * 9.80665 * 0.0254


@pytest.mark.parametrize(
    ("name", "value", "spellings"),
    [
        (
            "stall_torque",
            2.2 * KILOGRAM_CM,
            "2.2kg·cm|2.2 kg.cm|2.2 KG-CM|2.2kgcm|2.2 kg/cm|2.2 Kgf•cm|2200 g cm|2.2 kg x cm",
        ),
        (
            "stall_torque",
            32 * OUNCE_INCH,
            "32 oz-in|32 oz-in.|32oz.in|32 in-oz|32 ozf·in|32 oz/in|32ozin|2 lb-in|2 in lbf",
        ),
        (
            "no_load_rate",
            math.pi / 0.36,
            "0.12s/60°|0.12 S/60°|0.12 sec/60deg|0.12 s / 60 degrees|120ms/60º|0.002s/°|60°/0.12s",
        ),
        (
            "no_load_rate",
            55 * math.pi / 30,
            "55 rev/min|55 r.p.m.|55 min-1|55 min⁻¹|55/min|55r/min|55 RPM|55 Rpm|55 U/min|11/12 rev/s|11/12rps",
        ),
    ],
)
def test_a_servos_data_sheet(name, value, spellings):
    found = [in_si(name, text) for text in spellings.split("|")]
    assert found == pytest.approx([value] * len(found), rel=1e-12)


@pytest.mark.parametrize(
    "viscosity", ["5000cSt", "5000 cst", "5 000 cSt", "50 St", "5000 mm²/s", pint.Quantity(5000, "cSt")]
)
def test_a_kinematic_viscosity_needs_the_density(viscosity):
    assert pf.Robot(0.15, 0.004, viscosity, density="0.97g/cm3").viscosity == pytest.approx(4.85)
    assert pf.Robot(0.15, 0.004, viscosity, density=1000).viscosity == pytest.approx(5)
    with pytest.raises(ValueError, match="Give the fluid's density"):
        pf.Robot(0.15, 0.004, viscosity)
    with pytest.warns(UserWarning, match=r"as light as a gas.*0\.97g/cm"):
        pf.Robot(0.15, 0.004, viscosity, density=0.97)


def test_a_plain_density_that_no_liquid_has_is_questioned_once():
    with pytest.warns(UserWarning, match="as light as a gas"):
        robot = pf.Robot(0.15, 0.004, 1.4, density=1.26, max_reynolds=0.1)
    assert pf.trace(0.3, 1, robot=robot).attrs["robot"]["density"] == 1.26
    assert pf.Robot(0.15, 0.004, "18uPa*s", density=1.2).density == pf.Robot(1, 0.1, 1, density="1.2kg/m3").density


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("length", "2kg", "must be a length"),
        ("length", "2deg", "must be a length"),
        ("viscosity", "50cSt", "must be a dynamic viscosity"),
        ("max_torque", "1.8kg", "must be a torque"),
        ("max_torque", "1.8kg*cm^2", "must be a torque"),
        ("no_load_rate", "0.12s", "must be an angle for each unit of time"),
        ("no_load_rate", "0.12s/60", "no unit.*0.12s/60deg"),
        ("no_load_rate", "0s/60°", "must be positive"),
        ("no_load_rate", "0.12s/0°", "no unit"),
        ("frequency", "0.12s/60°", "must be a frequency"),
        ("viscosity", "1,4 Pa s", r"no comma.*write 1\.4 Pa s\.$"),
        ("viscosity", "0,125", r"write 0\.125\.$"),
        ("viscosity", "5,000cP", r"5\.000cP or 5000cP"),
        ("max_reynolds", "1m", "a pure number"),
        ("max_rate", "5Hz", "no angle"),
        ("max_rate", "60deg", "must be an angle for each unit of time"),
        ("length", "2 bananas", "no unit"),
        ("length", "2 m**9**9**9", "no unit"),
        ("length", "2mm+3mm", "no unit"),
        ("length", "2,5mm", "one value"),
        ("length", "mm", "not a finite number"),
        ("length", "-2mm", "must be positive"),
        ("length", "1e999m", "must be positive"),
        ("frequency", "0Hz", "must be positive"),
    ],
)
def test_a_wrong_value_is_refused_by_name(name, text, said):
    with pytest.raises(ValueError, match=f"^{name}.*{said}"):
        in_si(name, text)


def test_a_quantity_keeps_its_unit():
    units = pint.UnitRegistry()
    robot = pf.Robot(2 * units.mm, 20 * units.um, 50 * units.cP, density=1.26 * units("g/cm^3"), frequency=5 * units.Hz)
    assert list(robot.record.values()) == pytest.approx([2e-3, 2e-5, 0.05, 1260, 5], rel=1e-12)


def test_plain_numbers_need_no_unit_library():
    code = "import sys, purcell_fast as pf; pf.Robot('2e-3', 2e-5, '1/2', max_rate='2pi'); print('pint' in sys.modules)"
    assert python(code).stdout == "False\n"
