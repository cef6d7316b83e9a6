"""Which phases a cell or a heading says were present."""

import re

from workbench.reading.spelling import normalise

# In order, each rewritten as one of the codes below.
_PHRASES = (
    (
        r"(?:h2o|water) ?\((?:h|hyd\w*)\)|(?:co2 |gas )?(?:hydrates?|clathrates?|\bcla\b|\bhyd\b)(?: s?i+\b)?|\bsii?\b",
        "h",
    ),
    (r"(?:h2o|water) ?\((?:s|cr|i|ice)\)|\bice(?: ih?)?\b", "i"),
    (r"(?:h2o|water) ?\((?:l|liq|aq)\)|liquid (?:water|h2o)|(?:water|h2o|aqueous)(?:[- ]rich)?(?: liquid)?", "lw"),
    (r"co2 ?\((?:l|liq)\)|liquid (?:co2|carbon dioxide)|co2[- ](?:rich )?liquid|\bl ?\(co2\)", "lc"),
    (r"\bs(?=-?[vl]e?\b)|\bsolid\b", "solid"),
    (r"\b(?:gas(?:eous)?|vap(?:ou?r)?)\b", "v"),
    (r"\b(?:sc|scco2|supercritical|fluid|f|dense)\b", "sc"),
    (r"\b(?:liquid|liq)\b", "liquid"),
    (
        r"\b(?:two|three|[23])[- ]phase|\b(?:co2|rich|only|phases?|and|with|over|in|equilibri\w+|region|metastable)\b",
        "",
    ),
)
_CODE = r"lco2|laq|aq|lw|lc|l1|l2|[hivgl]"
_SAME = {"g": "v", "lco2": "lc", "l2": "lc", "laq": "lw", "aq": "lw", "l1": "lw"}
_LOOKS_LIKE_PHASES = r"hydrate|clathrate|\bice\b|liq|gas|vap|water|\b(?:[vl]h|h[vl]|s[vl])e\b|\w ?[-+/] ?\w|\("
_IN_PROSE = re.compile(
    r"(?<![\w-])(?:[hi] ?- ?(?:l_?w|l_?c(?:o2)?|[vg])|(?:l_?w|l_?c(?:o2)?|[vg]) ?- ?[hi])(?! ?- ?[vlgh]|\w)"
    r"|(?<!no )(?<!no co2 )hydrates? (?:was |were |is )?(?:present|formed)"
    r"|hydrates?[- ]only|hydrates? ?[-+] ?(?:liquid )?water(?! ?[-+])"
    r"|(?<!not in )(?:equilibrium with|presence of|\bover)(?: \S+){0,3} (?:hydrate|ice\b)"
)


def read(cell: str) -> str | None:
    """Gives one of `layout.PHASES` if the whole text lists phases, such as Lw-V or "hydrate + gas"; else None."""
    text = normalise(cell).replace("_", "")
    for pattern, code in _PHRASES:
        text = re.sub(pattern, f" {code} ", text)
    codes = []
    for word in re.findall(r"[^\W_]+", text):
        if re.fullmatch(rf"(?:{_CODE})+e?", word) and not re.search("[hi].*[hi]|[gv].*[gv]", word):
            codes += [_SAME.get(code, code) for code in re.findall(_CODE, word)]
        elif word in ("sc", "liquid", "solid", "none"):
            codes.append(word)
        else:
            return None
    liquids = codes.count("l") + codes.count("liquid")
    solid = "hydrate" if "h" in codes else "ice" if "i" in codes else "solid" if "solid" in codes else ""
    gas, condensed = "v" in codes, "lc" in codes or liquids + codes.count("lw") > 1
    if solid or "none" in codes:
        # One unnamed liquid beside a gas or liquid CO2 is the water.
        if not (("lw" in codes or liquids) and (gas or condensed or "sc" in codes)):
            return solid or "none"
    elif not gas and liquids and "sc" not in codes:
        condensed = True
    return "gas" if gas and not condensed else "liquid" if condensed and not gas else ""


def solid_in(text: str) -> str:
    """Gives "hydrate", "ice" or "solid" if a text says that one replaces liquid water or the CO2-rich phase."""
    text = normalise(text[:2000])
    # A letter or two, such as H, I or HI, may be the name of a run.
    clauses = re.split(r"[;:]", text)
    lists = [clause for clause in clauses if re.search(_LOOKS_LIKE_PHASES, clause) and read(clause) is not None]
    if (listed := read(" + ".join(lists))) in ("hydrate", "ice", "solid"):
        return listed
    if lists == clauses:
        return ""
    match = _IN_PROSE.search(text)
    return "" if match is None else "ice" if re.search(r"\bi(?:ce)?\b", match[0]) else "hydrate"


def doubts_liquid_water(text: str) -> bool:
    """Says whether a text speaks of hydrate or ice, and neither denies it nor is a plain list of phases."""
    text = normalise(text[:2000])
    denied = r"\b(?:no|not|without|metastable|absence|outside)\b|[- ]free\b|ice[- ](?:bath|point)"
    return (
        bool(re.search(r"\b(?:hydrates?|clathrates?|ice)\b", text))
        and not re.search(denied, text)
        and read(text) is None
    )
