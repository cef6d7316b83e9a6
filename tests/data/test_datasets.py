import hashlib
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import workbench
from workbench.data import evaluations, studies


def test_no_value_has_been_edited():
    """After a deliberate change: (cd datasets/studies && sha256sum *.csv) > tests/data/studies.sha256"""
    recorded = dict(line.split()[::-1] for line in Path(__file__).with_name("studies.sha256").read_text().splitlines())
    assert {p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in studies.BUNDLED.glob("*.csv")} == recorded


def test_every_study_is_credited_and_the_missing_ones_are_listed():
    table, credits = workbench.list_studies(), (studies.BUNDLED.parent / "CREDITS.md").read_text()
    held = table["x_CO2"] + table["y_H2O"]
    assert ((held > 0).sum(), held.sum()) == (91, 2792)
    everything = workbench.measurements(brines=True)
    assert (everything["study"].nunique(), len(everything)) == (116, 2792 + 1560)
    for name in everything["study"].unique():
        study = studies.describe(studies.paths()[name])
        assert study.via
        assert all(f"| {source} |" in credits for source in study.via)
        assert "model-transcribed" in study.provenance
    assert table.loc["anderson2002", ["x_CO2", "paper_points", "diamond2003"]].tolist() == [0, 54, 1]


def test_the_molar_volume_at_stp_is_the_evaluations_choice():
    def wiebe(volume):
        return studies.all_points(volume).query("study == 'wiebe1939' and T_K == 323.15")["value"].to_numpy()[:4]

    appendix_a = [0.00774, 0.01367, 0.01779, 0.02018]
    assert_allclose(wiebe(evaluations.load("spycher2002").stp_molar_volume_cm3_mol), appendix_a, rtol=9e-4)
    assert_allclose(wiebe(evaluations.load("diamond2003").stp_molar_volume_cm3_mol) / appendix_a, 1.007, atol=1e-3)


@pytest.mark.parametrize(
    ("study", "T", "x"),
    [
        ("murray1971", 293.15, 7.009e-4),  # from a Bunsen coefficient
        ("bohr1899", 295.75, 6.596e-4),
        ("kritschewsky1935", 293.15, 3.208e-3),  # from a volume per volume
        ("khanikof1867", 288.15, 7.641e-4),
    ],
)
def test_conversions_agree_with_the_iupac_compilers(study, T, x):
    assert workbench.show_study(study).points.query(f"T_K == {T}")["value"].iloc[0] == pytest.approx(x, rel=5e-4)


def test_bundled_evaluations_say_who_chose_and_why():
    for name in evaluations.bundled_names():
        for rule in evaluations.load(name).rule:
            assert rule.reason
            assert rule.source in (("ours",) if name == "current" else ("paper", "ours"))
    assert {rule.study for rule in evaluations.load("current").rule} == set(
        workbench.measurements(brines=True)["study"]
    )
