"""The forms of the consensus model by their error on studies left out, under the evaluation `current`.

Run: python benchmarks/consensus_form.py
"""

import pandas as pd

from workbench.comparison.forms import CANDIDATES, Chooser
from workbench.fitting.request import usual_request

if __name__ == "__main__":
    request = usual_request("consensus")
    for quantity in CANDIDATES:
        chooser = Chooser(request, quantity)
        errors, terms = chooser.errors(), [[chooser.names[number] for number in form] for form in chooser.forms]
        shipped = set(request.reference.values) & set(chooser.names)
        table = pd.DataFrame({"terms": map(" ".join, terms), "count": map(len, terms), "error %": errors})
        table["shipped"] = [set(names) == shipped for names in terms]
        shown = table.index.isin(table.groupby("count")["error %"].idxmin()) | table["shipped"]
        print(f"{quantity}: {len(table)} forms. The best of each size, and the shipped one:")
        print(table[shown].round(3).to_string())
        print("Chosen:", *(chooser.names[number] for number in chooser.choose(errors)), "\n")
