"""The findings that open the report. Each is one function, from results to a headline, a few sentences and a chart."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from workbench import prediction
from workbench.auditing.examination import Examination
from workbench.comparison.ranking import BASELINE, BRINES, COOL_WATER, groups
from workbench.data.citing import short
from workbench.fitting.summary import Summary
from workbench.physics.constants import ZERO_CELSIUS_K
from workbench.physics.ions import PURE, SALTS
from workbench.plotting import findings as charts
from workbench.plotting.brines import formula
from workbench.plotting.chart import Chart
from workbench.plotting.findings import capitalised
from workbench.quantities import QUANTITIES
from workbench.report import naming
from workbench.report.naming import listed

_MOST_NAMED = 6


class Finding(NamedTuple):
    headline: str
    sentences: list[str]
    chart: Chart
    chapter: str  # the anchor of the chapter that has the detail


def _as_intervals(
    table: pd.DataFrame, value: str, low: str = "low_percent", high: str = "high_percent"
) -> pd.DataFrame:
    panel = table["quantity"].map(naming.quantity).map(capitalised)
    return table.rename(columns={value: "value", low: "low", high: "high"}).assign(panel=panel)


def _what(quantity: str, salt: str) -> str:
    return QUANTITIES[quantity].noun + ("" if salt == PURE else f" in {formula(salt)}")


def new_data(audit: Examination) -> Finding | None:
    """Says how far the user's added studies lie from the literature. It gives None if none were added."""
    new = audit.studies[audit.studies["study"].isin(audit.selection.added)]
    if new.empty:
        return None
    judged, sentences = new.dropna(subset="bias_percent"), []
    for row in new.sort_values("bias_percent", key=abs, ascending=False)[:_MOST_NAMED].itertuples():
        subject = f"For {_what(row.quantity, getattr(row, 'salt', PURE))}, {short(row.study)}"
        if pd.isna(row.bias_percent):
            sentences.append(f"{subject} has too few other studies near it to be judged.")
            continue
        side = "above" if row.bias_percent > 0 else "below"
        flags = ", and its audit has more to say" if set(row.flags) - {"biased"} else ""
        sentences.append(f"{subject} lies {abs(row.bias_percent):.1f} % {side} the other studies{flags}.")
    if len(new) > _MOST_NAMED:
        sentences.append(f"The table of studies has the other {len(new) - _MOST_NAMED}.")
    if judged.empty:
        chart = charts.laboratories(audit.studies.dropna(subset="bias_percent"))
        return Finding("The literature cannot judge your data.", sentences, chart, "studies")
    rows = _as_intervals(judged, "bias_percent", "bias_low_percent", "bias_high_percent")
    chart = charts.intervals(
        "Your data against the other studies",
        "Measured − other studies (%)",
        "Bars are 95 % intervals.",
        rows.assign(name=rows["study"].map(short).str[:24]),
    )
    subject = "Your data lie" if len(judged) == len(new) else "Those of your data that can be judged lie"
    extent = "up to " if len(judged) > 1 else ""
    headline = f"{subject} {extent}{judged['bias_percent'].abs().max():.1f} % from the literature."
    return Finding(headline, sentences, chart, "studies")


def _rivals(ranking: pd.DataFrame) -> pd.DataFrame:
    """Keeps the rows of published models and programs, each on the quantities that it sets out to predict."""
    models = prediction.MODELS
    is_rival = [
        row.quantity in models[row.model].quantities if row.model in models else row.model.split()[0] not in models
        for row in ranking.itertuples()
    ]
    rivals = ranking[is_rival].dropna(subset="difference_percent")
    return rivals.assign(name=rivals["model"].map(naming.model))


def best_model(ranking: pd.DataFrame, errors: pd.DataFrame) -> Finding | None:
    """Says how well consensus predicts pure water, beside the other models.

    `errors` is from `ranking.errors`, and `ranking` ranks them. It gives None if there are too few studies to rank.
    """
    if "group" in ranking:
        ranking, errors = ranking[ranking["group"] == COOL_WATER], errors[groups(errors)[COOL_WATER]]
    rivals, consensus_errors = (
        _rivals(ranking),
        ranking[ranking["model"] == BASELINE].set_index("quantity")["mae_percent"].dropna(),
    )
    if rivals.empty:
        return None
    accuracy = listed([f"{QUANTITIES[quantity].noun} to {error:.1f} %" for quantity, error in consensus_errors.items()])
    coldest, hottest = (round(T - ZERO_CELSIUS_K) for T in (errors["T_K"].min(), errors["T_K"].max()))
    sentences = [
        f"That is its mean error on a study that it was not fitted to, in pure water from {coldest} to {hottest} "
        f"°C and up to {errors['P_MPa'].max():.0f} MPa."
    ]
    words = {
        "ahead": "is beaten by",
        "ties": "cannot be told from",
        "behind": "beats",
        "not known": "cannot be set against",
    }
    for quantity, quantity_rivals in rivals.groupby("quantity"):
        names = {
            standing: quantity_rivals.loc[quantity_rivals["standing"] == standing, "name"].tolist()
            for standing in words
        }
        clauses = "; it ".join(f"{verb} {listed(names[key])}" for key, verb in words.items() if names[key])
        sentences.append(f"For {QUANTITIES[quantity].noun} it {clauses}".removesuffix(".") + ".")
    sentences.append("The accepted points were chosen with all studies in view, which flatters it a little.")
    rows = _as_intervals(rivals, "difference_percent")
    rows["panel"] += rows["quantity"].map(consensus_errors).map(" (consensus: {:.1f} %)".format)
    chart = charts.intervals(
        "How much more other models miss by",
        "Extra mean error (percentage points)",
        "Each is set against consensus on the same points, inside its own range. Bars are 95 % intervals.",
        rows,
    )
    return Finding(f"On average, our consensus model predicts {accuracy}.", sentences, chart, "ranking")


def brines(ranking: pd.DataFrame) -> Finding | None:
    """Says how well consensus predicts brines, from a ranking that has them. It gives None if nothing is ranked."""
    in_brines, in_nacl = (ranking[ranking["group"] == group] for group in (BRINES, "NaCl"))
    rivals, consensus_error = _rivals(in_brines), in_brines.loc[in_brines["model"] == BASELINE, "mae_percent"].dropna()
    if rivals.empty or consensus_error.empty:
        return None
    nearest = rivals[rivals["points"] >= 0.9 * in_brines["points"].max()].sort_values("difference_percent")[:1]
    sentences = [
        f"That is its mean error on a study that it was not fitted to, over {in_brines['points'].max():,} solubilities."
    ]
    sentences += [
        f"Of the others that take every salt, the nearest is {row.name}, at {row.mae_percent:.1f} %."
        for row in nearest.itertuples()
    ]
    if unbeaten := _rivals(in_nacl).query("standing != 'behind'")["name"].tolist():
        sentences.append(f"In NaCl alone it cannot be shown to beat {listed(unbeaten)}.")
    chart = charts.intervals(
        "How much more other models miss by in brines",
        "Extra mean error (percentage points)",
        "Each is set against consensus on the same points, in every salt that it accepts. Bars are 95 % intervals.",
        _as_intervals(rivals, "difference_percent"),
    )
    return Finding(
        f"In brines, our consensus model predicts dissolved CO₂ to {consensus_error.item():.1f} %.",
        sentences,
        chart,
        "ranking",
    )


def camps(audit: Examination) -> Finding | None:
    """Says where the laboratories fall into two groups that disagree (camps). It gives None if they do nowhere."""
    if audit.camps.empty:
        return None

    def named(camp: list[str]) -> str:
        return listed([f"{short(study)} {part}".strip() for study, _, part in (name.partition(" ") for name in camp)])

    table = audit.camps.assign(
        where=audit.camps["where"].map(lambda where: formula(where) if where in SALTS else where)
    )
    table["where"] = table["where"].str.replace(" C", " °C")
    sentences = [
        f"For {QUANTITIES[row.quantity].noun}, in {row.where}, {named(row.lower)} lie in one camp, "
        f"and {named(row.higher)} in another, which is {row.least_percent:.0f} to {row.most_percent:.0f} % higher "
        "where two of them meet."
        for row in table.itertuples()
    ]
    sentences.append(
        "The data cannot say which is right. This counts studies that we reject, which our model does not follow."
    )
    headline = f"Laboratories fall into two camps in {len(table)} {'case' if len(table) == 1 else 'cases'}."
    return Finding(headline, sentences, charts.camps(table), "audits")


def laboratories(audit: Examination) -> Finding | None:
    """Says how far a typical study of pure water lies from the others. It gives None if none can be judged."""
    studies = audit.studies.dropna(subset="bias_percent")
    studies = studies[studies["salt"] == PURE] if "salt" in studies else studies
    if studies.empty:
        return None
    sizes = studies["bias_percent"].abs().groupby(studies["quantity"])
    typical = listed([f"{biases.median():.1f} % for {QUANTITIES[quantity].noun}" for quantity, biases in sizes])
    sentences = [
        f"Of {len(biases)} studies of {QUANTITIES[quantity].noun}, nine in ten lie within "
        f"{biases.quantile(0.9, interpolation='higher'):.0f} %, and the furthest, "
        f"{short(studies.loc[biases.idxmax(), 'study'])}, is {biases.max():.0f} % off."
        for quantity, biases in sizes
    ]
    sentences.append("These figures include the studies that we reject.")
    headline = f"A typical study of pure water differs from the others by {typical}."
    return Finding(headline, sentences, charts.laboratories(studies), "studies")


def decisions(audits: Iterable[Examination]) -> Finding:
    """Says how many of the papers' decisions to keep or reject a study the data uphold."""
    counts, contested, made_by_us = {}, [], 0
    for audit in audits:
        authors, weighed = naming.model(audit.model), audit.studies.dropna(subset="weight")
        weighed = weighed[~weighed["study"].isin(audit.selection.added)]  # no paper has seen these points
        counts[authors] = weighed["verdict"].value_counts()
        made_by_us += sum(
            judgement.is_ours for judgement in audit.judgements if judgement.study in set(weighed["study"])
        )
        for row in weighed[weighed["verdict"] == "contested"].itertuples():
            reason = row.reason[:1].lower() + row.reason[1:]
            contested.append(
                f"The data contradict the weight that {authors} gave to {short(row.study)} for "
                f"{QUANTITIES[row.quantity].noun} ({row.n} points): {reason}"
            )
    total = pd.concat(counts.values()).groupby(level=0).sum()
    upheld, tested = total.get("supported", 0), total.get("supported", 0) + total.get("contested", 0)
    sentences = [
        f"Of {total.sum()} decisions to keep or reject a study, by {listed(list(counts))}, the data that we hold can "
        f"test {tested}.",
        "A rejection is upheld if the fault that the paper alleged is there.",
        *contested,
    ]
    if made_by_us:
        sentences.append(f"We made {made_by_us} of the {total.sum()} ourselves, where a paper is silent or unclear.")
    headline = f"The data uphold {upheld} of the {tested} testable choices of data in the papers."
    return Finding(headline, sentences, charts.decisions(counts), "audits")


def refits(fits: Iterable[Summary]) -> Finding | None:
    """Says what refitting the published models gains. It gives None if no gain can be tested."""
    tables = []
    for fit in fits:
        if fit.gain is not None:
            request = fit.fit.request
            form = f", {request.reference.form}" if request.reference.form else ""
            tables.append(fit.gain.reset_index().assign(name=naming.model(request.model.name) + form))
    gains = pd.concat(tables, ignore_index=True).dropna(subset="left_out_gain_percent") if tables else pd.DataFrame()
    if gains.empty:
        return None
    label = gains["name"] + " (" + gains["quantity"].map(naming.quantity) + ")"
    better, worse = label[gains["low_percent"].round(2) > 0], label[gains["high_percent"].round(2) < 0]
    most = gains.loc[(gains["published_percent"] - gains["refitted_percent"]).idxmax()]
    sentences = [
        f"On the points that it is fitted to, the largest gain is for {label[most.name]}, whose error goes from "
        f"{most.published_percent:.2f} to {most.refitted_percent:.2f} %.",
        f"On studies left out of the fit, {len(better) + len(worse) or 'none'} of the {len(gains)} refitted curves can "
        "be told from the published ones.",
    ]
    for names, verdict in ((better, "better"), (worse, "worse")):
        if len(names):
            sentences.append(f"The refit does {verdict} for {listed(names.tolist())}.")
    chart = charts.intervals(
        "What a refit gains on studies left out",
        "Fall in error (percentage points)",
        "Bars are 95 % intervals. The published parameters had seen most of these studies.",
        _as_intervals(gains, "left_out_gain_percent"),
    )
    if better.empty:
        return Finding("No model of pure water is shown to gain from a refit.", sentences, chart, "parameters")
    return Finding(
        f"Refitting improves {len(better)} of {len(gains)} published curves.", sentences, chart, "parameters"
    )


def next_study(best: pd.DataFrame) -> Finding | None:
    """Says where a new study would help most, from the table of `gaps`. It gives None if that is empty."""
    if best.empty:
        return None
    best = best.assign(name=list(map(naming.state, best["T_K"], best["P_MPa"])))
    sentences = [
        f"{capitalised(QUANTITIES[row.quantity].noun)} at {row.name} is known to ±{row.interval_percent:.1f} %, "
        f"and one study there would bring that to ±{row.interval_percent * (1 - row.reduction_percent / 100):.1f} %."
        for row in best.groupby("quantity").head(1).itertuples()
    ]
    sentences.append("This takes the form of the consensus model as right.")
    top = best.iloc[0]
    headline = (
        f"In pure water, the most useful new study would be of {QUANTITIES[top['quantity']].noun} at {top['name']}."
    )
    return Finding(headline, sentences, charts.places(best), "gaps")
