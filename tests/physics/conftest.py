import contextlib

import numpy as np
import pytest

from workbench.physics.constants import ZERO_CELSIUS_K


@pytest.fixture(scope="session")
def pitzer(tmp_path_factory):
    """Asks PHREEQC, with pitzer.dat, for BASIC expressions in each of some brines. One row for each expression."""
    engine = pytest.importorskip("phreeqpython").PhreeqPython(database="pitzer.dat").ip
    folder = tmp_path_factory.mktemp("phreeqc")  # a failure leaves error.inp in the working directory

    def ask(T, ions, *expressions):
        script = (
            f"SELECTED_OUTPUT\n-reset false\nUSER_PUNCH\n-headings {' '.join(map(str, range(len(expressions))))}\n"
            f"10 PUNCH {', '.join(expressions)}\n"
        )
        rows = []
        for kelvin, *molalities in np.broadcast(T, *ions):
            analysis = "".join(f"{ion} {m}\n" for ion, m in zip([*ions._fields[:5], "S(6)"], molalities, strict=True))
            solution = f"SOLUTION 1\nunits mol/kgw\ntemp {kelvin - ZERO_CELSIUS_K}\npH 6 charge\n{analysis}"
            with contextlib.chdir(folder):
                engine.run_string(f"{solution}{script}END")
            rows.append(engine.get_selected_output_array()[-1])
        return np.array(rows).T

    return ask
