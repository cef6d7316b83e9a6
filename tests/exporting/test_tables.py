"""Tables for a manuscript."""

import re
import shutil
import subprocess
import tomllib

import numpy as np
import pandas as pd
import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from numpy.testing import assert_allclose

import workbench
from workbench.exporting import tables
from workbench.exporting.rounding import last_place, written
from workbench.exporting.tables import Column, Table
from workbench.report import manuscript

HOSTILE = r"[a]*b* | <i>c</i> `d` $e_f$ \input{g} 5% &amp; ~~h~~ #i ^j -- ![k](l)"


def number(text):
    """The value and any half-width, as a reader takes them."""
    digits, _, power = text.removesuffix(" (fixed)").replace("−", "-").partition(" × 10")
    scale = 10.0 ** int(power.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")) or 0)
    return [scale * float(part) for part in digits.strip("()").split(" ± ")]


def read(markdown):
    """The caption and the table, by another program's reading of Markdown."""
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(markdown)
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in inline for child in children} == {"text"}
    caption, *cells = ("".join(child.content for child in children) for children in inline)
    heading, *rows = np.reshape(cells, (-1, sum(token.type == "th_open" for token in tokens))).tolist()
    return caption, pd.DataFrame(rows, columns=heading).set_index(heading[0])


@pytest.mark.parametrize(
    ("value", "half", "text"),
    [
        (-9.356558, 0.146501, "−9.36 ± 0.15"),
        (1.23456, 0.0996, "1.23 ± 0.10"),
        (-0.0004, 0.25, "0.00 ± 0.25"),
        (86.159, 57.5, "86 ± 58"),
        (3832.1, 520.7, "(3.83 ± 0.52) × 10³"),
        (7.964118e7, 3.57e6, "(7.96 ± 0.36) × 10⁷"),
        (-5.4333e-5, 8.3e-6, "(−5.43 ± 0.83) × 10⁻⁵"),
    ],
)
def test_a_value_is_rounded_to_two_digits_of_its_limits(value, half, text):
    assert written(value, last_place(half), half) == text


@given(st.floats(-1e4, 1e4), st.floats(1, 10), st.integers(-15, 15))
def test_what_is_written_reads_back_within_a_twentieth_of_the_limits(ratio, half, power):
    half *= 10.0**power
    assert_allclose(number(written(ratio * half, last_place(half), half)), [ratio * half, half], 0, 0.0501 * half)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    fit = workbench.refit("diamond-akinfiev", fix={"r_12": 5e-5})
    return fit, fit.save(tmp_path_factory.mktemp("fit")).parent


def test_parameters_have_the_limits_of_the_error_model(saved):
    fit, folder = saved
    _, table = read((folder / "diamond-akinfiev-parameters.md").read_text("utf-8"))
    assert table.loc["r_12", "Value"] == "5 × 10⁻⁵ (fixed)"
    assert table.loc["b", "Published"] == "11.5477"
    for name, row in fit.parameters.drop("r_12").iterrows():
        half = row["high"] - row["value"]
        assert half > 1.2 * 1.96 * row["stderr"]  # or the naive limits would pass too
        assert_allclose(number(table.loc[name, "Value"]), [row["value"], half], 0, 0.05 * half)


def test_the_values_for_computing_give_the_fit_and_the_rounded_ones_do_not(saved, write):
    fit, folder = saved
    caption, table = read((folder / "diamond-akinfiev-parameters.md").read_text("utf-8"))
    stored = tomllib.loads((folder / "diamond-akinfiev.toml").read_text("utf-8"))
    states = fit.points.query("weight > 0")[["T_K", "P_MPa"]].to_numpy().T
    exact, shifts = workbench.predict("diamond-akinfiev", *states, parameters=fit)["x_CO2"], {}
    for column in ("Value", "For computing"):
        values = stored["values"] | {name: number(text)[0] for name, text in table[column].items()}
        typed = {key: stored[key] for key in ("format", "model", "source", "range")} | {"values": values}
        path = write(tomli_w.dumps(typed), f"{column}.toml")
        shifts[column] = 100 * (workbench.predict("diamond-akinfiev", *states, parameters=path)["x_CO2"] / exact - 1)
    assert shifts["For computing"].abs().max() <= 0.01 < shifts["Value"].abs().max()
    assert shifts["Value"].abs().max() <= 1.05 * float(re.search(r"by up to ([\d.]+) %", caption)[1])


def test_statistics_stand_beside_the_published_ones(saved):
    fit, folder = saved
    _, table = read((folder / "diamond-akinfiev-statistics.md").read_text("utf-8"))
    assert table.loc["Points"].tolist() == [str(fit.counts["used"])] * 2
    sigma = table.loc["Standard deviation, corrected model (%)"].astype(float)
    assert_allclose(sigma, fit.statistics.loc["sigma_corrected_percent"], atol=0.005)


def test_a_fit_with_nothing_free_has_tables_without_limits(folder):
    held = workbench.refit("crovetto", fix={"A0": 4.8, "A1": 3934.4, "A2": -941290.2})
    caption, table = read((held.save("out").parent / "crovetto-parameters.md").read_text("utf-8"))
    assert [number(text) for text in table["Value"]] == [[4.8], [3934.4], [pytest.approx(-941290.2)]]
    assert "±" not in caption


def test_an_audit_cites_its_studies_and_shows_any_salt(folder):
    audit = workbench.audit("diamond2003", study="king1992")
    assert [path.name for path in audit.save("out")] == ["audit-study.png", "audit-studies.tex", "audit-studies.md"]
    _, table = read((folder / "out" / "audit-studies.md").read_text("utf-8"))
    own = audit.studies.query("study == 'king1992' and quantity == 'x_CO2'")
    row = table.query("Of == 'x'").loc["King et al. 1992"]
    printed = [number(text)[0] for text in re.findall(r"[+−]?[\d.]+", row["Bias"])]
    assert_allclose(printed, own[["bias_percent", "bias_low_percent", "bias_high_percent"]].iloc[0], atol=0.05)
    assert row["Verdict"] == own["verdict"].item()
    assert read(tables.as_markdown(manuscript.verdicts(own.assign(salt="KCl"), "")))[1]["Salt"].item() == "KCl"


def test_a_users_text_stays_text_in_markdown():
    caption, table = read(tables.as_markdown(Table(f"Of {HOSTILE}", [Column("A", [HOSTILE]), Column("B", ["1\n2"])])))
    assert (caption, table.index.item(), table["B"].item()) == (f"Of {HOSTILE}", HOSTILE, "1 2")


def test_a_users_text_brings_no_command_into_latex():
    plain, hostile = (tables.latex(Table(text, [Column("A", [text])]), text) for text in ("a", HOSTILE))
    added = set(re.findall(r"\\[a-zA-Z]+", hostile)) - set(re.findall(r"\\[a-zA-Z]+", plain))
    assert added
    assert all(command.startswith(r"\text") for command in added)
    assert not re.search(r"(?<!\\)[&$#_%]", hostile.partition("\n")[2])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_compiles_the_tables(saved, write):
    long = Table(HOSTILE, [Column("A", [HOSTILE, "Tödheide, Røe, σ, 10⁻⁵"] * 40, is_numeric=False)])
    body = [tables.latex(long, HOSTILE), *(path.read_text("utf-8") for path in saved[1].glob("*.tex"))]
    opening = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    path = write("\n".join([opening, *body, r"\end{document}"]), "paper.tex")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", path.name], capture_output=True)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1000:]
