"""The forms of the consensus model by their error on studies left out, under the evaluation `current`.

Run: python benchmarks/consensus_form.py
"""

import pandas as pd
from prediction_coverage import whole_fit

from workbench.comparison.forms import CANDIDATES, Chooser

if __name__ == "__main__":
    fit = whole_fit()
    for family in CANDIDATES:
        chooser = Chooser(fit, family)
        errors, terms = chooser.errors(), [[chooser.names[number] for number in form] for form in chooser.forms]
        shipped = set(fit.solution.values) & set(chooser.names)
        table = pd.DataFrame({"terms": map(" ".join, terms), "count": map(len, terms), "error %": errors})
        table["shipped"] = [set(names) == shipped for names in terms]
        shown = table.index.isin(table.groupby("count")["error %"].idxmin()) | table["shipped"]
        print(f"{family}: {len(table)} forms. The best of each size, and the shipped one:")
        print(table[shown].round(3).to_string())
        print("Chosen:", *(chooser.names[number] for number in chooser.choose(errors)), "\n")
