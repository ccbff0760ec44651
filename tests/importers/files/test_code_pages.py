"""Text in a legacy code page keeps its labels, or asks for `encoding`. The oracle is the same text in UTF-8."""

import json

import pytest
from importers.files.code_page_labels import EASTERN, GREEK, WESTERN, draw, labels_of, write_model

import structctrl as sc
from structctrl.importers.files.text import read_text, read_texts

FORMS = ("csv", "json", "toml")
# The bytes of these are a Western label too, or valid UTF-8, and are read as that.
TWO_READINGS = {
    "euc_jp": {"熱": "Ǯ", "予測": "ͽ¬", "炉": "ϧ"},
    "gbk": {"值": "\u05b5", "pH值": "pH\u05b5", "炉": "¯"},
    "cp1251": {"ш": "ø"},
    "cp866": {"х1": "å1", "х2": "å2", "I [А]": "I [€]"},
    "cp1253": {"φ": "ö", "ψ": "ø", "δ": "ä"},
}


@pytest.fixture
def load(tmp_path):
    def write_and_load(form, names, written_in, **options):
        return sc.load(write_model(tmp_path, form, names, written_in), **options)

    return write_and_load


def is_kept(load, form, names, encoding):
    """False stands for a refusal or a note that offers `encoding`, which must then settle it. Anything else fails."""
    wanted = labels_of(load(form, names, "utf-8-sig"))
    try:
        system = load(form, names, encoding)
        if labels_of(system) == wanted:
            return True
        said = str(system)
        assert "read as Windows-1252" in said
    except sc.ModelError as error:
        said = str(error)
    assert "give encoding (--encoding)" in said
    stated = load(form, names, encoding, encoding=encoding)
    assert (labels_of(stated), "UTF-8" in str(stated)) == (wanted, False)
    return False


@pytest.mark.parametrize("encoding", EASTERN)
def test_eastern_sets_are_mostly_kept_and_never_garbled_unsaid(load, rng, encoding):
    pool = [label for label in EASTERN[encoding] if label not in TWO_READINGS.get(encoding, ())]
    kept = [is_kept(load, form, draw(rng, pool), encoding) for form in FORMS * 15]
    assert sum(kept) > len(kept) / 2


@pytest.mark.parametrize("encoding", [*EASTERN, "cp1253"])
def test_each_label_alone(load, encoding):
    two_readings = TWO_READINGS.get(encoding, {})
    for label in EASTERN.get(encoding, GREEK):
        if label in two_readings:
            system = load("json", [label], encoding)
            assert system.input_labels == (two_readings[label],)
            assert f'which gives "{two_readings[label].strip("I []")}"' in system.notes[-1]
        else:
            is_kept(load, "json", [label], encoding)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("label", ["Tà", "ê", "dù", "Äx"])
def test_short_western_labels_load_as_in_the_first_release(load, form, label):
    assert is_kept(load, form, ["x", label, "u"], "cp1252")


def test_a_byte_order_mark_outranks_the_stated_encoding(load):
    assert load("csv", ["Höhe", "u"], "utf-8-sig", encoding="cp1251").state_labels == ("Höhe",)


def test_western_labels_are_kept(load, rng):
    pool = [label for label in WESTERN if label != "Ø²"]  # Alone, it is valid UTF-8.
    assert [label for label in pool if not is_kept(load, "json", [label], "cp1252")] == []
    assert all(is_kept(load, form, draw(rng, pool), "cp1252") for form in FORMS * 30)
    assert is_kept(load, "json", ["Ø²", "Höhe"], "cp1252")


@pytest.mark.parametrize(
    ("encoding", "names", "note"),
    [
        ("cp932", ["位置", "表"], 'Shift JIS, which gives "位置", "表"'),  # The second byte of 表 is a backslash.
        ("euc_jp", ["位置", "はやさ"], "EUC-JP"),
        ("gbk", ["x轴", "速度"], "GBK"),
        ("gbk", ["水位", "状态"], "GBK"),  # These are valid UTF-8.
        ("big5", ["位置", "功率"], "Big5"),
        ("euc_kr", ["위치", "속도"], "Windows-949"),
        ("cp1251", ["Ток", "Iя"], 'Windows-1251, which gives "Ток", "Iя"'),
        ("koi8_r", ["x", "скорость"], "KOI8"),
        ("cp866", ["ток", "x"], "DOS 866"),
        ("cp1252", ["Ø", "T [°C]"], 'Windows-1252, which gives "Ø", "°C"'),
        ("cp1252", ["Höhe", "Uÿ"], 'Windows-1252, which gives "Höhe", "Uÿ"'),
    ],
)
def test_the_note_names_the_code_page(load, encoding, names, note):
    system = load("json", names, encoding)
    assert [*system.state_labels, *system.input_labels] == names
    assert f"model.json is not UTF-8 and was read as {note}" in system.notes[-1]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("shift_jis", ["表", "力"]),
        ("iso2022_jp", ["位置", "速度"]),
        ("gbk", ["x", "T温"]),
        ("cp1251", ["Iя", "Uв"]),
        ("cp866", ["Uв", "Pг"]),
        ("mac_cyrillic", ["ток", "Скорость", "x"]),
        ("cp1253", ["x", "dω"]),
        ("cp1253", ["x", "Δp"]),
        ("cp1250", ["siła", "prędkość"]),
    ],
)
def test_what_the_rules_leave_open_is_settled_by_encoding(load, form, encoding, names):
    assert not is_kept(load, form, names, encoding)


@pytest.mark.parametrize(
    "parts",
    [
        [("Höhe", "cp1252"), ("señal", "utf-8")],
        [("速度", "gbk"), ("温度", "utf-8")],
    ],
)
def test_mixed_encodings_are_refused(tmp_path, parts):
    first, second = (label.encode(encoding) for label, encoding in parts)
    (tmp_path / "model.json").write_bytes(b'{"A": 1, "B": 1, "states": ["%s"], "inputs": ["%s"]}' % (first, second))
    with pytest.raises(sc.ModelError, match="save it as UTF-8"):
        sc.load(tmp_path)


@pytest.mark.parametrize("label", ["ωд", "λ", "ток", "ȧ", "ș", "ẋ", "қысым", "מהירות", "गति", "位置"])
def test_utf8_needs_no_note(load, label):
    system = load("json", [label], "utf-8")
    assert (system.input_labels, len(system.notes)) == ((label,), 1)


def test_a_set_has_one_code_page(tmp_path):
    texts = {"A": "速度", "B": "力", "C": "Höhe"}
    paths = {letter: tmp_path / letter for letter in texts}
    for letter, encoding in zip("ABC", ("cp932", "cp932", "utf-8"), strict=True):
        paths[letter].write_bytes(texts[letter].encode(encoding))
    assert read_texts(paths, []) == texts
    assert read_text(paths["B"], []) == "力".encode("cp932").decode("cp1252")


@pytest.mark.parametrize(("encoding", "label"), [("cp1252", "„Größe“"), ("cp932", "速度表"), ("cp1251", "ток")])
def test_labels_between_long_rows_of_numbers(tmp_path, encoding, label):
    text = "".join(f"{label}{',0.5' * length}\n" for length in range(40))
    (tmp_path / "A.csv").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "A.csv", []) == text


def test_text_that_is_no_label_does_no_harm(tmp_path):
    (tmp_path / "A.csv").write_bytes("Матрица\n0,1\n-2,-3\n".encode("cp1251"))
    (tmp_path / "B.csv").write_text("0\n1\n")
    assert sc.load(tmp_path).A.tolist() == [[0, 1], [-2, -3]]
    (tmp_path / "C.csv").write_bytes("T [°C],1,0\n".encode("cp1251"))
    assert read_texts({letter: tmp_path / f"{letter}.csv" for letter in "AC"}, [])["C"] == "T [°C],1,0\n"
    document = {"A": 1, "B": 1, "states": ["Höhe"], "remark": "±±±"}
    (tmp_path / "model.json").write_bytes(json.dumps(document, ensure_ascii=False).encode("cp1252"))
    assert sc.load(tmp_path / "model.json").state_labels == ("Höhe",)


def octave_text(*rows):
    """A model whose states are the rows of a character array."""
    size = len(rows)
    texts = b"".join(b"# length: %d\n%s\n" % (len(row), row) for row in rows)
    return (
        b"# name: A\n# type: diagonal matrix\n# rows: %d\n# columns: %d\n%s\n\n" % (size, size, b"1\n" * size)
        + b"# name: states\n# type: string\n# elements: %d\n%s\n\n" % (size, texts)
        + b"# name: B\n# type: matrix\n# rows: %d\n# columns: 1\n%s\n\n" % (size, b" 1\n" * size)
    )


@pytest.mark.parametrize(
    ("encoding", "names", "page"),
    [
        ("cp1252", ("Höhe", "Ø"), "Windows-1252"),
        ("gbk", ("速度", "位"), "GBK"),
        ("cp1251", ("ток", "Uв"), "Windows-1251"),
    ],
)
def test_octave_text_in_a_code_page(tmp_path, encoding, names, page):
    (tmp_path / "model.mat").write_bytes(octave_text(*(name.encode(encoding) for name in names)))
    system = sc.load(tmp_path)
    assert system.state_labels == names
    assert f"was read as {page}" in system.notes[-1]


def test_octave_text_in_an_unknown_code_page(tmp_path):
    (tmp_path / "model.mat").write_bytes(octave_text("Iя".encode("cp1251"), b"x "))
    assert 'read as Windows-1252, which gives "Iÿ"' in str(sc.load(tmp_path))
    assert sc.load(tmp_path, encoding="cp1251").state_labels == ("Iя", "x")


@pytest.mark.parametrize(
    "edit",
    [
        lambda raw: raw.replace(b"\n", b"  \n"),
        lambda raw: b"\n".join(line.rstrip() for line in raw.split(b"\n")),
        lambda raw: raw.decode().encode("cp1252"),
    ],
    ids=["spaces added", "spaces trimmed", "saved in a code page"],
)
def test_octave_text_after_an_editor(tmp_path, edit):
    (tmp_path / "model.mat").write_bytes(edit(octave_text(b"v    ", "Höhe".encode(), b"T    ")))
    assert sc.load(tmp_path).state_labels == ("v", "Höhe", "T")
