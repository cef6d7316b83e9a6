"""The judgements as a table."""

import numpy as np
import pandas as pd

from workbench.auditing.judgement import Judgement
from workbench.auditing.measures import Estimate
from workbench.data import studies as stored
from workbench.physics.constants import PERCENT


def _with_interval(name: str, estimate: Estimate, signed: bool = True) -> dict[str, float]:
    values = PERCENT * (np.expm1(estimate) if signed else np.array(estimate))
    return dict(zip((f"{name}{side}_percent" for side in ("", "_low", "_high")), values.tolist(), strict=True))


def _row(judgement: Judgement, study: stored.Study | None) -> dict[str, object]:
    measures, points, (verdict, reason) = judgement.measures, judgement.points, judgement.verdict()
    stated = PERCENT * (points["uncertainty"] / points["value"].abs()).dropna().median()
    kept = measures.judged[~measures.judged["outlier"]] if measures else points[:0]
    return {
        "study": judgement.study,
        "quantity": judgement.quantity,
        "n": len(points),
        "n_judged": len(measures.judged) if measures else 0,
        "weight": judgement.weight,
        "paper_kept": "{} of {}".format(*judgement.kept) if judgement.kept else "",
        **_with_interval("bias", measures.bias.estimate if measures else Estimate()),
        **_with_interval("scatter", measures.scatter if measures else Estimate(), signed=False),
        **{
            key: value
            for name in ("T", "P", "x")
            for key, value in _with_interval(f"trend_{name}", measures.trends[name] if measures else Estimate()).items()
        },
        # Diamond & Akinfiev's four criteria, in their order.
        "roughness_percent": PERCENT * measures.roughness if measures else np.nan,
        "dilute_gamma": np.exp(-measures.dilute.estimate.value) if measures and measures.dilute else np.nan,
        "stated_accuracy_percent": study.accuracy_percent.get(judgement.quantity, stated) if study else stated,
        "method_known": bool(study and study.method),
        "neighbours": kept["neighbours"].mean() if measures else np.nan,
        "off_neighbours_percent": PERCENT * np.expm1(kept["local"].dropna().median()) if measures else np.nan,
        "flags": list(dict.fromkeys(flag.name for flag in judgement.flags)),
        "evidence": [{"flag": f.name, "text": f.evidence, "points": list(map(int, f.points))} for f in judgement.flags],
        "verdict": verdict,
        "reason": reason,
        "detectable_bias_percent": PERCENT * np.expm1(measures.bias.detectable) if measures else np.nan,
        "ground": judgement.rule.ground or "quality" if judgement.rule else None,
    }


def studies(judgements: list[Judgement], brines: bool = False) -> pd.DataFrame:
    """Tabulates each judgement in a row: its measures, flags and verdict, and with `brines` its salt."""
    paths = stored.paths()
    table = pd.DataFrame([_row(j, stored.describe(paths[j.study]) if j.study in paths else None) for j in judgements])
    if brines:
        table.insert(2, "salt", [judgement.salt for judgement in judgements])
    return table
