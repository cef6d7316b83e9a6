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
    found, points, (verdict, reason) = judgement.measures, judgement.points, judgement.verdict()
    stated = PERCENT * (points["uncertainty"] / points["value"].abs()).dropna().median()
    kept = found.judged[~found.judged["outlier"]] if found else points[:0]
    return {
        "study": judgement.study,
        "quantity": judgement.quantity,
        "n": len(points),
        "n_judged": len(found.judged) if found else 0,
        "weight": judgement.weight,
        "paper_kept": "{} of {}".format(*judgement.kept) if judgement.kept else "",
        **_with_interval("bias", found.bias.estimate if found else Estimate()),
        **_with_interval("scatter", found.scatter if found else Estimate(), signed=False),
        **{
            key: value
            for name in ("T", "P", "x")
            for key, value in _with_interval(f"trend_{name}", found.trends[name] if found else Estimate()).items()
        },
        # Diamond & Akinfiev's four criteria, in their order.
        "roughness_percent": PERCENT * found.roughness if found else np.nan,
        "dilute_gamma": np.exp(-found.dilute.estimate.value) if found and found.dilute else np.nan,
        "stated_accuracy_percent": study.accuracy_percent.get(judgement.quantity, stated) if study else stated,
        "method_known": bool(study and study.method),
        "neighbours": kept["neighbours"].mean() if found else np.nan,
        "off_neighbours_percent": PERCENT * np.expm1(kept["local"].dropna().median()) if found else np.nan,
        "flags": list(dict.fromkeys(flag.name for flag in judgement.flags)),
        "evidence": [{"flag": f.name, "text": f.evidence, "points": list(map(int, f.points))} for f in judgement.flags],
        "verdict": verdict,
        "reason": reason,
        "detectable_bias_percent": PERCENT * np.expm1(found.bias.detectable) if found else np.nan,
        "ground": judgement.rule.ground or "quality" if judgement.rule else None,
    }


def studies(judgements: list[Judgement], brines: bool = False) -> pd.DataFrame:
    paths = stored.paths()
    table = pd.DataFrame([_row(j, stored.describe(paths[j.study]) if j.study in paths else None) for j in judgements])
    if brines:
        table.insert(2, "salt", [judgement.salt for judgement in judgements])
    return table
