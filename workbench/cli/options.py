"""Options that several commands share, and the parsing of their text. Imports nothing heavy until it is called."""

import json
import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from workbench.messages import InputError

_MOST_POINTS = 5_000_000
# "1atm CO2", "1 atm partial", "1atm(pCO2)" or "pCO2=1atm"
_PARTIAL = re.compile(r"^\s*(p_?co2|partial)\s*=|[\s_(-]*((?<![a-z])p_?co2|co2|partial)\)?\s*$", re.IGNORECASE)

Model = Annotated[
    str,
    typer.Argument(
        metavar="MODEL",
        help="consensus, diamond-akinfiev, crovetto, duan-sun, spycher-pruess, spycher-pruess-2005 or "
        "spycher-pruess-2010.",
    ),
]
Evaluation = Annotated[
    str | None,
    typer.Option(metavar="NAME|FILE", help="diamond2003, spycher2002, crovetto1991, current, or a file."),
]
Add = Annotated[
    list[str] | None,
    typer.Option(metavar="FILE", help="A table of new data, or a stored study's name. Repeatable."),
]
Weight = Annotated[list[str] | None, typer.Option(metavar="STUDY=W", help="Replaces a study's weight. Repeatable.")]
Parameters = Annotated[
    str | None,
    typer.Option(metavar="NAME|FILE", help="A bundled parameter set, or a file from `refit --out`."),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Brines = Annotated[bool, typer.Option("--brines", help="Take the measurements in brines too.")]
Salt = Annotated[
    list[str] | None,
    typer.Option(metavar="SALT=AMOUNT", help="mol/kg of water unless a unit follows: NaCl=1, CaCl2=2wt%. Repeatable."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Column = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=HEADER",
        help="What a header, a cell or 'row N' should have said, such as 'Temp=t [C]'. Repeatable.",
    ),
]
Isotherms = Annotated[
    str | None,
    typer.Option(metavar="HEADER", help="What columns headed by a T, P or brine hold: 'm [mol/kg]'."),
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of an xlsx file.")]
Where = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="Read only the rows with that value in that column. Repeatable."),
]
Given = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="What holds for every row: 'T=25 C', 'P=10 MPa', 'gas=CO2'. Repeatable."),
]
Layout = Annotated[
    list[Path] | None,  # so that a second one is noticed, and does not take the place of the first
    typer.Option(metavar="LAYOUT.toml", help="Read the file exactly as this says. See `data read --draft`."),
]
Temperatures = Annotated[
    list[str] | None,
    typer.Option("-T", metavar="VALUES", help="K unless stated: 298.15, 25C, 10,20,30C or 0:100:5C (from:to:step)."),
]
Pressures = Annotated[
    list[str] | None,
    typer.Option(
        "-P", metavar="VALUES", help="MPa unless stated: 10, 100bar, 1,5,10 or 0:15:0.5MPa. Partial: '1atm CO2'."
    ),
]
Seed = Annotated[int, typer.Option(help="Recorded with the fits, for a later `refit --repeat FILE --resamples N`.")]
Workers = Annotated[
    int, typer.Option(help="Processes for the resampling, up to 256; -1 for all cores. The result is the same.")
]


def _pairs(items: list[str] | None, flag: str, shape: str) -> dict[str, str]:
    for item in items or ():
        if "=" not in item:
            raise InputError(f"{flag} '{item}' is not of the form {shape}")
    return {key.strip(): value.strip() for key, value in map(_split, items or ())}


def _split(item: str) -> list[str]:
    """Splits NAME=VALUE. A header may hold an equals sign, and so may what 'row N' should have said."""
    return item.split("=", 1) if re.match(r"(?i) *(row|column) \d+ *=", item) else item.rsplit("=", 1)


def _number(flag: str, name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} {name}={text}: '{text}' is not a number") from None


def weights(items: list[str] | None) -> dict[str, float]:
    """Parses each --weight STUDY=W."""
    return {study: _number("--weight", study, text) for study, text in _pairs(items, "--weight", "STUDY=W").items()}


def salts(items: list[str] | None) -> dict[str, str] | None:
    """Parses each --salt SALT=AMOUNT. An amount stays text, since it may have a unit."""
    amounts = _pairs(items, "--salt", "SALT=AMOUNT")
    if len(amounts) < len(items or ()):
        raise InputError("--salt gives one salt twice. Run the command once for each amount, or give a FILE of states")
    return amounts or None


def fixed(items: list[str] | None) -> dict[str, float | None]:
    """Parses each --fix NAME[=VALUE], with None where no value is given."""
    parts = (item.partition("=") for item in items or ())
    return {name.strip(): _number("--fix", name, text) if sign else None for name, sign, text in parts}


def reading(
    column: list[str] | None,
    isotherms: str | None,
    sheet: str | None,
    where: list[str] | None,
    given: list[str] | None,
    layout: list[Path] | None,
) -> dict[str, Any]:
    """Turns the options that describe a file into the arguments of `read_table`."""
    if layout and len(layout) > 1:
        raise InputError("one --layout serves all the files of a command. Store the others first, with `data add`")
    choices: dict[str, list[str]] = {}
    for item in where or ():
        for name, value in _pairs([item], "--where", "NAME=VALUE").items():
            choices.setdefault(name, []).append(value)
    columns, constants = _pairs(column, "--column", "NAME=HEADER"), _pairs(given, "--given", "NAME=VALUE")
    return {
        "columns": columns,
        "isotherms": isotherms,
        "sheet": sheet,
        "where": choices,
        "given": constants,
        "layout": layout[0] if layout else None,
    }


def sources(add: list[str] | None, arguments: dict[str, Any]) -> list[Any]:
    """Gives the --add files, each with what the other options say about it."""
    from workbench.data.layouts import hints_of
    from workbench.reading.reader import Input

    if not any(arguments.values()):
        return list(add or ())
    if not add:
        raise InputError(
            "--column, --isotherms, --sheet, --where, --given and --layout describe a file, and need --add"
        )
    return [Input(file, hints_of(**arguments)) for file in add]


def partial(texts: list[str] | None) -> tuple[list[str] | None, bool]:
    """Gives the texts of -P without the word that makes them partial pressures, and whether they had it."""
    bare = [_PARTIAL.sub("", text) for text in texts or ()]
    kinds = {new != old for new, old in zip(bare, texts or (), strict=True)}
    if len(kinds) > 1:
        raise InputError("-P mixes total and partial pressures. Give one kind at a time")
    return bare or None, True in kinds


def values(texts: list[str], flag: str) -> Any:
    """Parses numbers, lists and ranges into K for -T or MPa for -P. A unit at the end holds for the whole text."""
    import numpy as np

    converted = []
    for text in texts:
        if flag == "-P" and _PARTIAL.search(text):
            raise InputError(f"-P '{text}': this command takes total pressures only")
        parts = [
            [
                re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", bound)
                for bound in item.split(":")
            ]
            for item in text.replace("..", ":").split(",")
        ]
        matches = [match for part in parts for match in part if match]
        if len(matches) < sum(map(len, parts)) or max(map(len, parts)) > 3:
            raise InputError(f"{flag} '{text}' is not a number, a list a,b,c or a range from:to:step")
        units = {match[2] for match in matches} - {""}
        if len(units) > 1:
            raise InputError(f"{flag} '{text}' mixes units. Give {flag} once for each unit")
        numbers = np.concatenate([_expand([float(m[1]) for m in part if m], text, flag) for part in parts])
        converted.append(_converted(numbers, "".join(units), text, flag))
    return np.concatenate(converted)


def span(text: str | None, flag: str) -> tuple[float, float] | None:
    """Parses FROM:TO into K or MPa. A single temperature means an isotherm, and gets 0.5 K each way."""
    if text is None:
        return None
    if flag == "-T" and not re.search(r"[,:]|\.\.", text):  # one isotherm
        (kelvin,) = values([text], flag)
        return round(kelvin - 0.5, 10), round(kelvin + 0.5, 10)
    if "," in text or text.replace("..", ":").count(":") != 1:
        raise InputError(f"{flag} '{text}' is not a range FROM:TO, such as {'50:100C' if flag == '-T' else '0:30'}")
    points = values([text], flag)
    return round(float(points[0]), 10), round(float(points[-1]), 10)


def _expand(bounds: list[float], text: str, flag: str) -> Any:
    import numpy as np

    if len(bounds) < 3:
        return np.linspace(bounds[0], bounds[-1], 31 if len(bounds) == 2 else 1)
    start, stop, step = bounds
    if step == 0 or not 0 <= (stop - start) / step <= _MOST_POINTS:
        raise InputError(
            f"{flag} '{text}': the step must lead from {start:g} to {stop:g}, in at most {_MOST_POINTS:,} points"
        )
    return np.round(start + step * np.arange(int((stop - start) / step + 1e-9) + 1), 10)


def _converted(numbers: Any, unit: str, text: str, flag: str) -> Any:
    from workbench.physics.constants import ATMOSPHERE_MPA
    from workbench.reading import units

    if flag == "-T":
        if not unit and numbers.min() < 150:
            raise InputError(f"-T {text} would be in kelvin. For Celsius write -T {text}C")
        if name := units.temperature_unit(unit or "K"):
            return units.kelvin(numbers, name)
    elif parsed := units.pressure_unit(unit or "MPa"):
        name, is_gauge = parsed
        return numbers * units.PRESSURE_MPA[name] + ATMOSPHERE_MPA * is_gauge
    known = units.TEMPERATURE if flag == "-T" else units.PRESSURE_MPA
    raise InputError(f"{flag} '{text}': unknown unit '{unit}'. Known: {', '.join(known)}")


def grid(T: list[str] | None, P: list[str] | None) -> tuple[Any, Any]:
    """Parses -T into a column and -P into a row, which broadcast to every pair of them."""
    if not T or not P:
        raise InputError("give both -T and -P")
    kelvin, pressure = values(T, "-T"), values(P, "-P")
    if kelvin.size * pressure.size > _MOST_POINTS:
        raise InputError(f"-T and -P make {kelvin.size * pressure.size:,} points, and the limit is {_MOST_POINTS:,}")
    return kelvin[:, None], pressure


def show(result: Any, as_json: bool = False) -> None:
    """Prints a result as text or as JSON."""
    print(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result)


def show_csv(table: Any) -> None:
    """Prints a table as CSV. On a terminal its control characters are spelled out."""
    from workbench.data.files import as_csv
    from workbench.messages import printable

    text = as_csv(table)
    sys.stdout.write(printable(text) if sys.stdout.isatty() else text)


def show_table(table: Any, heading: str = "", text: str = "") -> None:
    """Prints a table in aligned columns, with any heading and text."""
    from workbench.report.sections import Section, as_text

    print(as_text([Section(heading, text, table)]))


def show_paths(paths: list[Path]) -> None:
    """Prints the paths, one to a line."""
    print("\n".join(map(str, paths)))
