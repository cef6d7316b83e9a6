"""Writes simulated measurements, mixed with rows of other systems, in random layouts and spellings.

The conversions here are worked out apart from the reader's.
"""

import csv
import io
import random
from typing import NamedTuple

WATER, CO2 = 18.0153, 44.0098


def molality(x):
    return 1000 / WATER * x / (1 - x)


TEMPERATURES = [
    (["T", "Temperature", "Temp.", "Cell temperature", "T_exp"], "K", lambda T: T),
    (["t", "θ", "temp", "Measured temperature"], "°C", lambda T: T - 273.15),
    (["T", "Temperature"], "deg F", lambda T: 1.8 * T - 459.67),
]
PRESSURES = [
    (["P", "p", "Total pressure", "Equilibrium pressure"], "MPa", lambda P: P),
    (["P", "Pressure", "p_tot"], "bar", lambda P: 10 * P),
    (["P", "Pressure"], "psig", lambda P: (P - 0.101325) * 145.0377377),
    (["p", "System pressure"], "kPa", lambda P: 1000 * P),
]
SOLUBILITIES = [
    (["x", "x_CO2", "x(CO₂)", "Measured x(CO2)", "Mole fraction of CO2 in water", "x1"], "", lambda x: x),
    (["100 x", "10² x_CO2", "x·10^2"], "", lambda x: 100 * x),
    (["x_CO2", "Solubility", "CO2 in liquid phase"], "mol %", lambda x: 100 * x),
    (["m_CO2", "CO2 solubility", "Solubility", "Dissolved CO2"], "mol/kg", molality),
    (["b(CO2)", "CO2 molality"], "mol·kg⁻¹", molality),
    (["Solubility", "CO2 content"], "g/100 g water", lambda x: molality(x) * CO2 / 10),
    (["w_CO2", "Solubility"], "wt%", lambda x: 100 * x * CO2 / (x * CO2 + (1 - x) * WATER)),
]
GASES = ["CH4", "Methane", "N2", "nitrogen", "H₂S", "hydrogen sulphide", "ethane", "C3H8", "Ar", "N2O", "isobutane"]
GASES += ["ethylene", "CO2 + CH4", "CO2/N2", "flue gas", "SO2", "n-decane", "CF4", "air"]
SALTS = ["NaCl", "KCl", "CaCl₂", "MgSO4", "Na2SO4", "LiBr", "NH4Cl", "sodium chloride", "NaHCO3", "potassium nitrate"]
SOLUTES = ["MEA", "methanol", "ethylene glycol", "sucrose", "piperazine", "glycerol", "C2H5OH", "acetone"]
PURE_GAS, PURE_WATER = ["CO2", "CO₂", "carbon dioxide", "Pure CO2"], ["water", "Pure water", "H2O", "DI water"]
HARMLESS = {
    "Run": lambda n: str(n + 1),
    "Date": lambda n: f"2020-03-{n % 28 + 1:02}",
    "Operator": lambda n: ["AB", "Li", "KI"][n % 3],
    "Sample ID": lambda n: f"N{n + 1}",
    "Density (kg/m3)": lambda n: str(990 + n),
    "Equilibration time (h)": lambda n: str(12 + n),
    "Notes": lambda n: ["", "repeat", "cell purged with N2"][n % 3],
}


class Point(NamedTuple):
    T: float
    P: float
    x: float
    is_ours: bool


def header(chance, names, unit):
    name = chance.choice(names)
    forms = ["{}/{}", "{} [{}]", "{} ({})", "{}, {}", "{} in {}"] if unit else ["{}"]
    return chance.choice(forms).format(name, unit)


def foreign_liquid(chance):
    salt = chance.choice(SALTS)
    forms = ["1 m {}", "{} 2.5 mol/kg", "10 wt% {}", "{}(aq)", "water + {}", "m({}) = 0.5 mol/kg"]
    return chance.choice([chance.choice(forms).format(salt), "seawater", f"30 wt% {chance.choice(SOLUTES)}", "brine"])


def marking(chance):
    """How a table tells its systems apart: (header or None for headings, what ours say, what the others say)."""
    gas, salt = chance.choice(["CH4", "N2", "H2S", "C2H6", "methane"]), chance.choice(SALTS)
    amount = chance.choice(
        [f"m_{salt}", f"{salt} (mol/kg)", f"w({salt})/%", "Salinity (ppm)", "TDS, g/L", "Na+ (mg/L)"]
    )
    odd = chance.choice(["I (mol/kg)", "Cl- (mol/L)", "S (‰)", "m_s", "c2 (mol/L)", f"{chance.choice(SOLUTES)} (wt%)"])
    return chance.choice(
        [
            (chance.choice(["Gas", "Solute", "Component", "Feed", "Sample", ""]), PURE_GAS, GASES),
            (
                chance.choice(["Solvent", "Medium", "Liquid", "Solution", "Remarks"]),
                PURE_WATER,
                [foreign_liquid(chance)],
            ),
            ("System", ["CO2 + H2O", "CO2-H2O"], [f"CO2 + H2O + {salt}", f"{gas}-H2O", f"CO2–{gas}–H2O"]),
            (chance.choice([amount, odd]), ["0", "0.0"], ["1", "2.5"]),
            (chance.choice([f"z_{gas}", f"{gas} (mol %)", f"y({gas})", f"{gas} in feed"]), ["0"], ["0.2", "1"]),
            (chance.choice(["z_CO2", "CO2 in dry gas", "Feed CO2 fraction"]), ["1", "1.0"], ["0.5", "0"]),
            (None, PURE_GAS, GASES),
            (None, PURE_WATER, [foreign_liquid(chance)]),
            (None, ["CO2 + H2O"], [f"CO2 + H2O + {salt}", f"{gas} + H2O"]),
        ]
    )


def write(seed):
    """The text of a table, and the (T, P, x) of its rows for CO2 and pure water."""
    chance = random.Random(seed)
    columns = [chance.choice(kinds) for kinds in (TEMPERATURES, PRESSURES, SOLUBILITIES)]
    heads = [header(chance, names, unit) for names, unit, _ in columns]
    temperatures, pressures = chance.sample([303.15, 323.15, 348.15, 363.15], 2), chance.sample([1, 2.5, 4, 6, 9], 3)
    systems = chance.choice([[True], [True, False], [False, True], [False, True, False], [False]])
    label, ours, others = marking(chance) if False in systems or chance.random() < 0.5 else ("none", [""], [""])
    layout = chance.choice(["rows", "rows", "isotherm headings", "isotherms", "isobars", "side by side", "long"])

    def cells(point):
        return [f"{convert(value):.7g}" for (*_, convert), value in zip(columns, point, strict=False)]

    def stated(which, value):
        return f"{columns[which][2](value):.7g} {columns[which][1]}"

    def block(points):
        """The header, and the rows; a text among them is a heading."""
        rows = [cells(point) for point in points]
        match layout:
            case "isotherm headings":
                parts = (
                    [f"T = {stated(0, T)}", *(row[1:] for row in rows[3 * n : 3 * n + 3])]
                    for n, T in enumerate(temperatures)
                )
                return heads[1:], [row for part in parts for row in part]
            case "isotherms":
                names = [f"{heads[2]} at {stated(0, T)}" for T in temperatures]
                return [heads[1], *names], [[rows[n][1], rows[n][2], rows[n + 3][2]] for n in range(3)]
            case "isobars":
                names = [f"{heads[2]} at {stated(1, P)}" for P in pressures]
                return [heads[0], *names], [[rows[n][0], *(row[2] for row in rows[n : n + 3])] for n in (0, 3)]
            case "side by side":
                return heads * 2, [rows[n] + rows[n + 3] for n in range(3)]
            case "long":
                return [*heads[:2], "property", "value"], [[*row[:2], heads[2], row[2]] for row in rows]
        return heads, rows

    extras = chance.sample(sorted(HARMLESS), chance.randint(0, 3))
    is_first, body, expected = chance.random() < 0.5, [], []
    for is_ours in systems:
        factor = 1 if is_ours else chance.uniform(0.5, 0.95)
        points = [
            Point(T, P, round(factor * chance.uniform(0.97, 1.03) * 0.0045 * P**0.8 * (303 / T) ** 4.5, 6), is_ours)
            for T in temperatures
            for P in pressures
        ]
        expected += [point[:3] for point in points if is_ours]
        names, rows = block(points)
        said = chance.choice(ours if is_ours else others)
        body += [[said]] if label is None else []
        for row in rows:
            added = [said] * (label not in (None, "none")) + [HARMLESS[name](len(body)) for name in extras]
            body.append([row] if isinstance(row, str) else added + row if is_first else row + added)
    added = [label] * (label not in (None, "none")) + extras
    title = chance.choice([[], [["Table 2. Experimental results"]], [["# Simulated numbers"], []]])
    foot = chance.choice([[], [["Standard uncertainties are u(T) = 0.05 K and u(P) = 0.01 MPa"]]])
    text = io.StringIO()
    rows = [*title, added + names if is_first else names + added, *body, *foot]
    csv.writer(text, delimiter=chance.choice(",;\t"), lineterminator="\n").writerows(rows)
    return text.getvalue(), sorted(expected)
