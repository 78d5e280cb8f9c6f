"""Settings of `simulate`."""

from dataclasses import dataclass

from proteokin.runtime.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class TurnoverSimulationSettings(Settings):
    proteins: int = setting(12, "Proteins.", at_least=1)
    peptides: int = setting(4, "Sound peptides for each protein, on average.", at_least=1, at_most=1000)
    transitions: int = setting(3, "Transitions for each peptide.", at_least=1, at_most=6)
    subjects: int = setting(4, "Subjects in each group.", at_least=1)
    groups: int = setting(1, "Groups. All but the first have changed rates.", at_least=1)
    fluids: str = setting("plasma", "The fluids' names, with commas between.")
    paired_fluids: bool = setting(False, "Plasma and CSF that exchange protein with each other and the CNS.")
    time_points: int = setting(13, "Evenly spaced samples, the first at time 0.", at_least=2)
    last_hour: float = setting(36.0, "Time of the last sample.", above=0)
    labelling_hours: float = setting(9.0, "How long the tracer is given; inf for ever.", above=0, infinite=True)
    delay: float = setting(0.0, "Hours before label appears.", at_least=0)
    min_rate: float = setting(0.04, "Lowest typical k_c (/h).", above=0)
    max_rate: float = setting(0.4, "Highest typical k_c (/h).", above=0)
    subject_sd: float = setting(0.2, "SD of ln k_c and of ln lambda between subjects.", at_least=0)
    peptide_sd: float = setting(0.0, "SD of ln k_c between a protein's peptides.", at_least=0)
    fold_change: float = setting(1.5, "Ratio of k_c to the first group's, in the changed proteins.", above=0)
    changed_share: float = setting(0.2, "Share of the proteins that change.", at_least=0, at_most=1)
    noise: float = setting(0.002, "SD of the RIA of a peptide of typical intensity.", at_least=0)
    outlier_share: float = setting(0.02, "Share of the points with an interference.", at_least=0, at_most=1)
    missing_share: float = setting(0.03, "Share of the points that are missing.", at_least=0, at_most=1)
    junk_share: float = setting(0.15, "Share of the peptides that show no turnover.", at_least=0, at_most=0.9)
