"""A table of solubilities as an xlsx workbook."""

import io

import pandas as pd

from workbench import __version__
from workbench.data.parameters import ParameterSet
from workbench.messages import InputError


def workbook(table: pd.DataFrame, parameters: ParameterSet) -> bytes:
    """Gives an xlsx file with the table on one sheet, and the model, its source and our version on another."""
    about = pd.DataFrame({"model": [parameters.model], "source": parameters.source, "workbench": __version__})
    output = io.BytesIO()
    try:
        with pd.ExcelWriter(output, engine="openpyxl") as writer:
            table.to_excel(writer, sheet_name="solubility", index=False, freeze_panes=(1, 0))
            about.replace(r"[\x00-\x1f]", " ", regex=True).to_excel(writer, sheet_name="about", index=False)
            for cell in writer.sheets["about"][2]:
                cell.data_type = "s"  # text, even if it starts with "="
    except OSError as error:  # openpyxl puts each sheet into a temporary file
        raise InputError(f"the workbook's temporary files cannot be written ({error.strerror})") from error
    return output.getvalue()
