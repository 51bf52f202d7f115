import json

import jsonschema
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BUILDING, EC8, example, spectrum

from rsa_kernels import InputError
from rsa_kernels.pipeline.reading.document import read_document
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.starters import examples
from rsa_kernels.pipeline.store import boxes
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.plan import make_plan
from rsa_kernels.studies.schema import json_schema

STUDY = """\
studies:
  map:
    kind: icqc
    structure:
      type: uniform_building
      storeys: 2
      period: 0.3
      plan: [6, 6]
      floor_mass: 36000
      frequency_ratio: 1.2
    motion: {type: ec8, ground: A, pga: 0.35 g}
    grid:
      eccentricity: [0, 0.1]
"""


def loaded(folder, text, encoding="utf-8"):
    (folder / "study.yaml").write_bytes(text.encode(encoding))
    return load_study_file("study.yaml")


def axis(values, name="period"):
    return load_study_file({"studies": {"s": spectrum(**{name: values})}}).studies[0].axes[0].labels


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("storeys:", "storys:", ":6: studies.map.structure.storys: unknown key. Did you mean 'storeys'"),
        ("period: 0.3", "period: 0.3\n      period: 0.4", ":8: .*repeated .first on line 7"),
        ("period: 0.3", "period: 0.3\n      damping: 5", ":8: .*damping: 5 is not a damping ratio.*write 0.05"),
        ("kind: icqc", "kind: icqc\n    damping: 0.05", ":4: .*belongs under `structure`"),
        ("period: 0.3", "period: .nan", ":7: .*not a finite number"),
        ("period: 0.3", "period: 0.3 kg", ":7: .*wrong dimension"),
        ("      floor_mass: 36000\n", "", ":4: .*floor_mass: this setting is missing"),
        ("[0, 0.1]", "[]", ":13: .*empty"),
        ("[0, 0.1]", "[0.1, 0.1]", ":13: .*repeated"),
        ("[0, 0.1]", "[0, oops]", ":13: .*eccentricity.2: 'oops' is not a number"),
        ("eccentricity:", "excentricity:", ":13: .*Did you mean 'eccentricity'"),
        ("eccentricity: [0, 0.1]", "damping: [0.02, 5]", ":13: .*write 0.05"),
        ("eccentricity: [0, 0.1]", "type: [ec8]", ":13: .*structure.type or motion.type"),
        ("eccentricity: [0, 0.1]", "storeys: {from: 1, to: 2, count: 3}", ":13: .*whole number"),
        (
            "[0, 0.1]",
            "{from: 0, to: 1, count: 1000000}\n      damping: {from: 0, to: 0.5, count: 1000000}",
            ":12: .*limit of 20,000,000",
        ),
        ("map:", "../map:", ":2: .*folder"),
        ("map:", "report.html:", ":2: .*taken"),
        ("kind: icqc", "kind: iqcq", ":3: .*Did you mean 'icqc'"),
        ("type: ec8", "type: ec9", ":11: .*Did you mean 'ec8'"),
        ("{type: ec8, ground: A, pga: 0.35 g}", "{type: record, file: none.AT2}", ":11: .*none.AT2 does not exist"),
        ("[6, 6]", "[6, 6", ":9: this is not valid YAML"),
        ("[6, 6]", "!!python/object/apply:os.getcwd []", ":8: the tag"),
        ("[6, 6]", "[" * 40 + "]" * 40, ":8: .*nested deeper"),
    ],
)
def test_a_mistake_is_named_with_its_line(folder, old, new, words):
    with pytest.raises(InputError, match=f"study.yaml{words}"):
        loaded(folder, STUDY.replace(old, new))


def test_aliases_cannot_swell_a_file_without_limit(folder):
    lines = ["a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]"] + [
        f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 40)}]" for n in range(9)
    ]
    with pytest.raises(InputError, match="expands to more than"):
        loaded(folder, "\n".join(lines))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (STUDY.replace("\n", "\r\n"), "utf-8-sig"),
        (STUDY, "utf-16"),
        (STUDY.replace("36000", "3.6e4").replace("period: 0.3", "period: 3e-1  # s"), "utf-8"),
        (STUDY.replace("36000", "36 t").replace("kind: icqc", "Kind: ICQC").replace("ground: A", "ground: a"), "utf-8"),
        (STUDY.replace("storeys: 2\n      period: 0.3", "period: 0.3\n      damping: 5 %\n      storeys: 2"), "utf-8"),
    ],
)
def test_spelling_and_saving_change_nothing(folder, text, encoding):
    plans = (make_plan(loaded(folder, *own), Store.of("out")) for own in ((STUDY,), (text, encoding)))
    assert len({plan.report_version for plan in plans}) == 1


def test_ranges_meet_listed_values_and_whole_numbers_stay_whole():
    assert axis({"from": 0.1, "to": 0.5, "count": 5}) == [0.1, 0.2, 0.3, 0.4, 0.5]
    assert axis([0.1 + 0.2]) == [0.3]
    assert axis({"from": "10 ms", "to": 10, "count": 4, "scale": "log"}) == [0.01, 0.1, 1, 10]
    assert repr(axis({"from": 1, "to": 2, "count": 2}, "spectrum_type")) == "[1, 2]"


@given(st.floats(0, 10), st.floats(0.01, 10), st.integers(2, 50))
def test_a_refined_range_keeps_the_coarse_values(start, width, count):
    coarse, fine = (axis({"from": start, "to": start + width, "count": n}) for n in (count, 2 * count - 1))
    assert coarse == fine[::2]


@given(st.lists(st.integers(1, 5), max_size=4), st.integers(0, 1000), st.integers(1, 40))
def test_blocks_hold_each_missing_point_once(shape, seed, limit):
    mask, seen = np.asarray(np.random.default_rng(seed).random(shape) < 0.8), np.zeros(shape, int)
    for block in boxes.blocks_of(mask, limit, range(len(shape))):
        assert sum(map(boxes.size_of, block)) <= 2 * limit
        for box in block:
            seen[np.ix_(*box)] += 1
    assert (seen == mask).all()


JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.text(max_size=5)
    | st.sampled_from([0, -1, 1e-300, 1e29, "1 m"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["type", "from", "x", "file"]), inner, max_size=2)
    ),
    max_leaves=4,
)


@pytest.mark.parametrize(
    "name", ["icqc", "cov", "spectrum_correction", "multi_support", "ductility", "modal_response", "ordered_peaks"]
)
@given(data=st.data())
def test_any_value_anywhere_is_accepted_or_refused_with_a_message(name, data):
    owner = study = example(name)
    key = data.draw(st.sampled_from(list(owner)))
    while isinstance(owner[key], dict | list) and data.draw(st.integers(0, 3)):
        owner = owner[key]
        key = data.draw(st.sampled_from(list(owner) if isinstance(owner, dict) else range(len(owner))))
    owner[key] = data.draw(JUNK)
    try:
        assert load_study_file({"studies": {"s": study}}).studies[0].sizes
    except InputError as error:
        assert "studies.s" in str(error)


def test_the_schema_accepts_every_example_and_refuses_mistakes():
    validator = jsonschema.Draft202012Validator(json.loads(json.dumps(json_schema())))
    for path in examples().values():
        validator.validate(read_document(path).data)
    for wrong in ({"storys": 2}, {"damping": 5}, {"type": "tower"}):
        assert not validator.is_valid(
            {"studies": {"s": {"kind": "icqc", "structure": BUILDING | wrong, "motion": EC8}}}
        )
