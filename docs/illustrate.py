"""Write which-method.md and the pictures in docs/figures from runs: python docs/illustrate.py

It runs the default study and one more. The README's picture also needs Chromium.
"""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import yaml
from PIL import Image

from rsa_kernels import run_study

DOCS = Path(__file__).parent
DEFAULT_STUDY = DOCS.parent / "config" / "config.yaml"
_RULE_GREY = 0xBB
RULES = yaml.safe_load("""
kind: modal_response
approaches: [srss, cqc, time_history]
structure: {type: uniform_building, storeys: 3, period: 0.5, plan: [12, 12], floor_mass: 200 t, eccentricity: 0.1}
motion: {type: clough_penzien, intensity: 0.01, ground_frequency: 15, ground_damping: 0.6, filter_frequency: 1.5,
  filter_damping: 0.6}
samples: 100
outputs: {variables: [drift, shear]}
grid: {frequency_ratio: {from: 0.6, to: 1.6, count: 21}}
""")
OPENING = """# Which method, and when is it safe?

Made by `python docs/illustrate.py` from runs of the [default study](../config/config.yaml) and of one more, in that
script. Each quotation is [the report's](report.md) own, and holds for that structure and motion only. For yours, start
from `rsa-study init DIR --example KIND`. In the maps, red is too low."""
#: By study: the question, the kind and its page, and what holds beyond the example.
SECTIONS = {
    "rules": (
        "Combining modes",
        "[`modal_response`](methods/modal-response.md)",
        "Use CQC. SRSS ignores the correlation of modes, and fails where two have close frequencies, as twist and "
        "translation do near Ω = 1.",
    ),
    "icqc_map": (
        "Accidental eccentricity",
        "[`icqc`](methods/icqc.md)",
        "ICQC needs twist and translation well apart in frequency, and finds no torque on a symmetric plan. Otherwise "
        "shift the masses (`exact`), or use `subspace`, which needs only the modes that you have.",
    ),
    "cov_tables": (
        "Uncertain mass, stiffness and eccentricity",
        "[`cov`](methods/cov.md)",
        "First order serves for the combined variation. Check it by `sampled` where a slope passes through zero.",
    ),
    "berrah_correction": (
        "A spectrum for supports that move differently",
        "[`spectrum_correction`](methods/multi-support.md)",
        "Design with `peak_spectrum`: Berrah's correction is too low in its troughs. Both cover only the dynamic part.",
    ),
    "bridge": (
        "A structure on such supports",
        "[`multi_support`](methods/multi-support.md)",
        "Use `peak_msrs`. Uniform shaking and Berrah's rule leave out the forces of the supports' unequal movement.",
    ),
    "ordered_peaks": (
        "The second, third and later peaks",
        "[`ordered_peaks`](methods/ordered-peaks.md)",
        "Take them with their bounds. Under a narrow-band record, use `record_correlation` or the time history.",
    ),
    "ductility": (
        "Ductility demand",
        "[`ductility`](methods/ductility.md)",
        "Linearisation can miss much of the demand, and where it gathers. Size nothing without `monte_carlo`.",
    ),
}


def save_small(image: Image.Image, name: str, width: int) -> None:
    resized = image.convert("RGB").resize((width, image.height * width // image.width), Image.Resampling.LANCZOS)
    resized.quantize(128, Image.Quantize.FASTOCTREE).save(DOCS / "figures" / name, optimize=True)


def page(out: Path) -> Iterator[str]:
    yield OPENING
    for study, (heading, kind, advice) in SECTIONS.items():
        save_small(Image.open(out / study / "figures" / "summary.png"), f"{study}.png", 460)
        findings = json.loads((out / study / "findings.json").read_text(encoding="utf-8"))
        notes = (note for note in findings["notes"] if not note.startswith(("The grid", "Governing")))
        yield f"## {heading}\n\n{kind}. {advice}"
        yield "> " + "\n> ".join([*findings["sentences"], *notes])
        yield f"![{heading}: the figure on the report's first page](figures/{study}.png)"


def photograph(report: Path, browser: str) -> None:
    """The first page, down to the line below its first study."""
    picture = report.with_suffix(".png")
    options = ["--headless", "--no-sandbox", "--disable-background-networking", "--hide-scrollbars"]
    options += [f"--user-data-dir={report.parent / 'browser'}", "--window-size=1040,900", f"--screenshot={picture}"]
    subprocess.run([browser, *options, report.as_uri()], check=True, capture_output=True)
    image = Image.open(picture).convert("RGB")
    rules = np.flatnonzero((np.asarray(image)[:, 100:900] == _RULE_GREY).all(axis=(1, 2)))
    save_small(image.crop((10, 10, 1030, int(rules[1]))), "summary.png", 1020)


def main() -> None:
    (DOCS / "figures").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        run_study(DEFAULT_STUDY, out := Path(folder))
        if browser := shutil.which("chromium"):
            photograph(out / "report.html", browser)
        else:
            print("figures/summary.png is left as it is: Chromium is not installed.")
        run_study({"studies": {"rules": RULES}}, out)
        (DOCS / "which-method.md").write_text("\n\n".join(page(out)) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
