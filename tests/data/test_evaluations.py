import pandas as pd
import pytest
from simulated import laboratory

import workbench
from workbench import InputError
from workbench.data import studies
from workbench.data.selection import select


def rule(**keys):
    return "[[rule]]\n" + "".join(f"{key} = {value!r}\n" for key, value in keys.items())


def test_rules_address_a_study_a_quantity_a_range_and_a_point(write):
    rules = [
        {"point": 2, "weight": 5},
        {"T_K": 353.1, "P_MPa": 4.05, "quantity": "x_CO2", "weight": 6},
        {"T_K": [330, 340], "weight": 4},
        {"quantity": "y_H2O", "weight": 3},
        {"weight": 2},
    ]
    text = "format = 1\n" + "".join(rule(study="bamberger2000", **keys) for keys in rules)
    points = select(write(text, "own.toml")).points
    assert points.loc[points["listed"], "weight"].value_counts().to_dict() == {2: 18, 3: 18, 4: 20, 5: 1, 6: 1}


def test_an_evaluation_can_extend_another(write):
    own = select(write('format = 1\nextends = "spycher2002"\n' + rule(study="teng1997", weight=1), "own.toml"))
    assert own.evaluation.stp_molar_volume_cm3_mol == 22414
    assert own.points.groupby("study")["weight"].max()[["teng1997", "king1992", "song1987"]].tolist() == [1, 1, 0]


def test_a_weight_from_the_user_leaves_a_misprint_out():
    points = select("diamond2003", weights={"zelvinskii1937": 2, "sander1912": 1}).points
    assert points.query("study == 'zelvinskii1937'")["weight"].value_counts().to_dict() == {2: 55, 0: 5}
    assert set(points.query("study == 'sander1912'")["weight"]) == {1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 1\n[[rule]\n", "not valid TOML.*line 2"),
        ("format = 2\n", "format = 2"),
        ('format = 1\nextends = "own.toml"\n', "extends itself"),
        ("format = 1\n" + rule(study="king1992", weight=0.5), "rule 1: a weight below 1 needs a reason"),
        ("format = 1\n" + rule(study="king1992", weight=-1, reason="a"), "rule 1 weight.*greater than or equal to 0"),
        ("format = 1\n" + rule(study="king1992", wieght=1), "wieght: unknown key"),
        ("format = 1\n" + rule(study="king1992", weight=1, T_K=[320, 300]), "lower bound comes first"),
        ("format = 1\n" + rule(study="king1993", weight=1), "unknown study 'king1993'. Did you mean king1992"),
    ],
)
def test_a_bad_evaluation_names_its_cause(write, text, message):
    with pytest.raises(InputError, match=f"own.toml.*{message}"):
        select(write(text, "own.toml"))


def test_a_rule_that_misses_its_point_is_reported(write, capsys):
    select(write("format = 1\n" + rule(study="king1992", weight=2, T_K=25.0, P_MPa=7.6), "own.toml"))
    assert "matches no point" in capsys.readouterr().err


def test_a_missing_study_can_be_dropped_in(write):
    path = write(laboratory().drop(columns="study").to_csv(index=False), "yang2000.csv")
    assert set(select("diamond2003", path).points.query("study == 'yang2000'")["weight"]) == {0.33}
    workbench.add_study(path)
    assert "Yang" in workbench.show_study("yang2000").about["citation"]
    counts = workbench.refit("diamond-akinfiev").counts
    assert (counts["used"], counts["missing"]) == (225 + 15, 185 - 9)


def test_a_stored_study_reads_back_and_is_not_overwritten_unasked(write):
    path = write('t [°C];P/bar;m [mol/kg];u(m);note\n25;15;0,48;0,01;=1+1\n50;100;1,12;;"a ""b"" \\ $c"\n')
    (stored,) = workbench.add_study(path, study="../My lab", citation='Made up, "2026"\n$_')
    assert stored == studies.user_folder() / "My-lab.toml"
    record = workbench.show_study("My-lab")
    assert record.about["citation"] == 'Made up, "2026"\n$_'
    expected = workbench.read_table(path).assign(study="My-lab")
    pd.testing.assert_frame_equal(record.points.reset_index(drop=True), expected, rtol=1e-8, check_dtype=False)
    assert (stored.parent / "originals" / "My-lab.csv").read_bytes() == path.read_bytes()
    for name in ("my-LAB", "king1992"):
        with pytest.raises(InputError, match="--replace"):
            workbench.add_study(laboratory(), study=name)
    workbench.add_study(laboratory(), study="My-lab", replace=True)
    assert len(workbench.show_study("My-lab").points) == 15


def test_a_clash_stores_none_of_a_file(folder):
    with pytest.raises(InputError, match="king1992"):
        workbench.add_study(pd.concat([laboratory("new"), laboratory("king1992")]))
    assert not list(studies.user_folder().glob("[!.]*"))
