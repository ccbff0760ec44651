"""Text in a legacy code page keeps its labels or is refused."""

import json

import pytest

import structctrl as sc

FULL = [[0, 1], [-2, -3]]


@pytest.fixture
def load(tmp_path):
    def write_and_load(encoding, tables, **options):
        for role, text in tables.items():
            (tmp_path / f"{role}.csv").write_bytes(text.encode(encoding))
        return sc.load(tmp_path, **options)

    return write_and_load


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("shift_jis", ["位置", "速度"]),
        ("shift_jis", ["x", "力"]),
        ("euc_jp", ["位置", "はやさ"]),
        ("iso2022_jp", ["位置", "速度"]),
        ("gbk", ["x轴", "速度"]),
        ("big5", ["位置", "速度"]),
        ("euc_kr", ["위치", "속도"]),
        ("cp1251", ["ток", "угол"]),
        ("cp1251", ["x", "ш"]),
        ("cp1251", ["Iя", "Uв"]),
        ("cp1253", ["θ", "ω1"]),
        ("cp1253", ["x", "Δp"]),
        ("koi8_r", ["x", "скорость"]),
        ("cp866", ["ток", "угол"]),
    ],
)
def test_labels_in_other_code_pages_are_never_garbled(load, tmp_path, encoding, labels):
    first, second = labels
    with pytest.raises(sc.ModelError, match="save it as UTF-8"):
        load(encoding, {"A": f",{first},{second}\n{first},0,1\n{second},2,3\n", "B": "0\n1\n"})
    document = {"A": FULL, "B": [0, 1], "states": labels}
    (tmp_path / "model.json").write_bytes(json.dumps(document, ensure_ascii=False).encode(encoding))
    with pytest.raises(sc.ModelError, match="save it as UTF-8"):
        sc.load(tmp_path / "model.json")


def test_western_labels_and_foreign_titles_load(load):
    labels = ("Größe", "ação", "T [°C]", "µ", "été")
    assert load("cp1252", {"A": "1", "B": ",".join(labels) + "\n1,1,1,1,1"}, names={}).ninputs == 5
    assert load("cp1252", {"A": "p\n1", "B": ",".join(labels) + "\n1,1,1,1,1"}).input_labels == labels
    assert load("cp1251", {"A": "Матрица\n0,1\n-2,-3\n", "B": "0\n1\n"}).A.tolist() == FULL
