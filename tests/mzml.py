"""Write mzML as converters do, without OpenMS, so that its reader is not tested against itself."""

import base64

import numpy as np

MINUTES, MILLISECONDS = "UO:0000031", "UO:0000028"
CENTROID, PROFILE, NEGATIVE, ULTRAVIOLET = 1000127, 1000128, 1000129, 1000804
FAIMS_VOLTAGE, DRIFT_TIME = 1001581, 1002476
_NAMES = {1000514: "m/z array", 1000515: "intensity array", 1000595: "time array"}  # OpenMS goes by these


def term(number, value="", unit=""):
    name = _NAMES.get(number, "")
    return f'<cvParam cvRef="MS" accession="MS:{number}" name="{name}" value="{value}" unitAccession="{unit}"/>'


def _arrays(first_term, first, intensity):
    texts = [base64.b64encode(np.asarray(values, "<f8").tobytes()).decode() for values in (first, intensity)]
    encoding = term(1000523) + term(1000576)
    arrays = "".join(
        f'<binaryDataArray encodedLength="{len(text)}">{encoding}{kind}<binary>{text}</binary></binaryDataArray>'
        for kind, text in zip((first_term, term(1000515)), texts, strict=True)
    )
    return f'<binaryDataArrayList count="2">{arrays}</binaryDataArrayList>'


def spectrum(time, mz, intensity, *terms, kind=CENTROID, unit=MINUTES, scanned=None, of_scan="", isolated=None):
    """An MS2 spectrum has `isolated`: its window's centre and half-width."""
    level, precursor = term(1000511, 2 if isolated else 1), ""
    if isolated:
        window = term(1000827, isolated[0]) + term(1000828, isolated[1]) + term(1000829, isolated[1])
        precursor = f"<precursor><isolationWindow>{window}</isolationWindow></precursor>"
        precursor = f'<precursorList count="1">{precursor}</precursorList>'
    of_scan += "" if time is None else term(1000016, time, unit)
    if scanned:
        limits = term(1000501, scanned[0]) + term(1000500, scanned[1])
        of_scan += f'<scanWindowList count="1"><scanWindow>{limits}</scanWindow></scanWindowList>'
    return (
        f'<spectrum index="@" id="scan=@" defaultArrayLength="{len(mz)}">{level}{term(kind)}{"".join(terms)}'
        f'<scanList count="1"><scan>{of_scan}</scan></scanList>{precursor}'
        f"{_arrays(term(1000514), mz, intensity)}</spectrum>"
    )


def chromatogram(precursor_mz, product_mz, minutes, intensity):
    first, second = (f"<isolationWindow>{term(1000827, mz)}</isolationWindow>" for mz in (precursor_mz, product_mz))
    return (
        f'<chromatogram index="@" id="SRM @" defaultArrayLength="{len(minutes)}">{term(1001473)}'
        f"<precursor>{first}</precursor><product>{second}</product>"
        f"{_arrays(term(1000595, unit=MINUTES), minutes, intensity)}</chromatogram>"
    )


def write(path, items):
    tag = "spectrumList" if items[0].startswith("<spectrum") else "chromatogramList"
    body = "\n".join(item.replace("@", str(index)) for index, item in enumerate(items))
    path.write_text(
        '<?xml version="1.0" encoding="utf-8"?>\n<mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0">'
        '<run id="run" defaultInstrumentConfigurationRef="instrument">'
        f'<{tag} count="{len(items)}" defaultDataProcessingRef="conversion">{body}</{tag}></run></mzML>'
    )
    return path
