"""Settings of `report`."""

from dataclasses import dataclass
from typing import Literal

from proteokin.runtime.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class ReportSettings(Settings):
    title: str = setting("proteokin report", "The report's title.")
    pdf_proteins: int = setting(6, "Proteins of each kind of result whose plots go into the PDF.", at_least=0)
    figures: Literal["none", "svg", "png"] = setting("none", "Also write each figure of the PDF as a file.")
