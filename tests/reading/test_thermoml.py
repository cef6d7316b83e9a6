"""The files here are made up."""

import pytest

from workbench import InputError, read_table


def thermoml(solvent="water", name="Mole fraction", phase="Liquid", value="0.0085"):
    def number(n):
        return f"<RegNum><nOrgNum>{n}</nOrgNum></RegNum>"

    return f"""<?xml version="1.0"?><DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">
<Compound>{number(1)}<sCommonName>carbon dioxide</sCommonName></Compound>
<Compound>{number(2)}<sCommonName>{solvent}</sCommonName></Compound>
<PureOrMixtureData><Component>{number(1)}</Component><Component>{number(2)}</Component>
<Property><nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><CompositionAtPhaseEquilibrium>
<ePropName>{name}</ePropName></CompositionAtPhaseEquilibrium></PropertyGroup>{number(1)}</Property-MethodID>
<PropPhaseID><ePropPhase>{phase}</ePropPhase></PropPhaseID></Property>
<PhaseID><ePhase>Liquid</ePhase></PhaseID><PhaseID><ePhase>Gas</ePhase></PhaseID>
<Constraint><ConstraintID><ConstraintType><eTemperature>Temperature, K</eTemperature></ConstraintType></ConstraintID>
<nConstraintValue>298.15</nConstraintValue></Constraint>
<Variable><nVarNumber>1</nVarNumber><VariableID><VariableType><ePressure>Pressure, kPa</ePressure></VariableType>
</VariableID></Variable>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>1500</nVarValue></VariableValue>
<PropertyValue><nPropNumber>1</nPropNumber><nPropValue>{value}</nPropValue>
<PropUncertainty><nStdUncertValue>0.0001</nStdUncertValue></PropUncertainty></PropertyValue></NumValues>
</PureOrMixtureData></DataReport>"""


@pytest.mark.parametrize(
    ("options", "quantity", "value"),
    [
        ({}, "x_CO2", 0.0085),
        ({"name": "Molality, mol/kg", "value": ".476"}, "x_CO2", 0.0085),
        ({"phase": "Gas", "value": "0.9975"}, "y_H2O", 0.0025),
        ({"phase": "Liquid mixture 2", "value": "0.9975"}, "y_H2O", 0.0025),
        ({"name": "Henry's Law constant (mole fraction scale), kPa", "value": "163400"}, "x_CO2", 0.0085),
    ],
)
def test_thermoml(write, options, quantity, value):
    row = read_table(write(thermoml(**options), "a.xml")).iloc[0]
    assert (row["quantity"], row["T_K"], row["P_MPa"]) == (quantity, 298.15, 1.5)
    assert row["value"] == pytest.approx(value, rel=2e-3)
    assert row["uncertainty"] > 0


def test_thermoml_without_the_system_says_what_it_holds(write):
    with pytest.raises(InputError, match=r"It holds: CO2 \+ decane"):
        read_table(write(thermoml("decane"), "a.xml"))
    with pytest.raises(InputError, match=r"CO2 \+ H2O \(Mass density"):
        read_table(write(thermoml(name="Mass density, kg/m3"), "a.xml"))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("Amount ratio of solute to solvent", 0.0085 / 0.9915),
        ("Mass ratio of solute to solvent", 0.0085 / 0.9915 * 44.0098 / 18.0153),
        ("Mass fraction", 0.0085 * 44.0098 / (0.0085 * 44.0098 + 0.9915 * 18.0153)),
    ],
)
def test_ratios(write, name, value):
    assert read_table(write(thermoml(name=name, value=value), "a.xml"))["value"][0] == pytest.approx(0.0085)


def test_heavy_water_is_not_water(write):
    text = thermoml("heavy water</sCommonName><sFormulaMolec>H2O</sFormulaMolec><sCommonName>")
    with pytest.raises(InputError, match="heavy water"):
        read_table(write(text, "a.xml"))


def test_an_expanded_uncertainty_is_named_and_kept_as_stated(write, capsys):
    text = (
        thermoml()
        .replace("nStdUncertValue", "nCombExpandUncertValue")
        .replace("PropUncertainty", "CombinedUncertainty")
    )
    level = "<CombinedUncertainty><nCombUncertLevOfConfid>95</nCombUncertLevOfConfid></CombinedUncertainty>"
    assert read_table(write(text.replace("</Property>", level + "</Property>"), "a.xml"))["uncertainty"][0] == 0.0001
    assert "expanded ones (95 % confidence)" in capsys.readouterr().err


def test_a_brine_is_read_when_asked_for(write):
    salt = "<RegNum><nOrgNum>3</nOrgNum></RegNum>"
    text = thermoml().replace(
        "<PureOrMixtureData>",
        f"<Compound>{salt}<sCommonName>sodium chloride</sCommonName><sFormulaMolec>ClNa</sFormulaMolec></Compound>"
        f"<PureOrMixtureData><Component>{salt}</Component><Constraint><ConstraintID><ConstraintType>"
        f"<eComponentComposition>Molality, mol/kg</eComponentComposition></ConstraintType>{salt}</ConstraintID>"
        "<nConstraintValue>2</nConstraintValue></Constraint>",
    )
    with pytest.raises(InputError, match=r"NaCl \+ CO2 \+ H2O \(a brine"):
        read_table(write(text, "a.xml"))
    row = read_table("a.xml", brines=True).iloc[0]
    co2 = 0.0085 / 0.9915 * (55.508 + 2)  # ThermoML's mole fraction counts each component once
    assert (row["m_Na"], row["m_Cl"], row["value"]) == (2, 2, pytest.approx(co2 / (co2 + 55.508), rel=1e-5))


@pytest.mark.parametrize(("text", "message"), [('{"T": [1, 2]}', "not ThermoML"), ('{"Compound": [', "not valid JSON")])
def test_other_json_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_table(write(text, "a.json"))
