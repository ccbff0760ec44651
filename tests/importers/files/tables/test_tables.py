import numpy as np
import openpyxl
import pytest
import sympy

import structctrl as sc

A, B = [[0, 1.5, 0], [-2, 0, 0], [0, 0, 0]], [[0], [0.5], [0]]
LABELLED = {"A": ",p,vé,z\np,0,1.5,0\nvé,-2,0,0\nz,0,0,0\n", "B": ",F\np,0\nvé,0.5\nz,0\n"}
BARE = {"A": "0,1.5,0\n-2,0,0\n0,0,0\n", "B": "0\n0.5\n0\n"}


@pytest.fixture
def load(tmp_path):
    def read(tables, encoding="utf-8", **options):
        for role, text in tables.items():
            (tmp_path / f"{role}.csv").write_bytes(text.encode(encoding))
        return sc.load(tmp_path, **options)

    return read


@pytest.fixture
def workbook(tmp_path):
    def read(sheets):
        book = openpyxl.Workbook()
        book.active.append(["Notes on the model"])
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "model.xlsx")
        return sc.load(tmp_path / "model.xlsx")

    return read


@pytest.mark.parametrize("tables", [LABELLED, BARE], ids=["labelled", "bare"])
@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        *[(str, encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")],
        (lambda text: text.replace("\n", "\r\n"), "utf-8"),
        (lambda text: text.replace(",", ";").replace(".", ","), "utf-8"),
        (lambda text: text.replace(",", "\t"), "utf-16"),
        (lambda text: text.replace(",", " ,\u00a0").replace("-", "−"), "utf-8"),
        (lambda text: "Plant of 2026\n\n" + text, "utf-8"),
        (lambda text: "sep=,\n" + text + "\n\n", "utf-8"),
        (lambda text: text.replace("\n", "\n\n", 1), "utf-8"),
    ],
)
def test_files_as_people_save_them(load, tables, change, encoding):
    system = load({role: change(text) for role, text in tables.items()}, encoding)
    assert (system.A.tolist(), system.B.tolist()) == (A, B)
    assert system.state_labels[1] + system.input_labels[0] == ("véF" if tables is LABELLED else "x[1]u[0]")


@pytest.mark.parametrize(
    "tables",
    [
        {"A": ",p,v,z\nz',,,\nv',-2,,\np',,1.5,\n", "B": ",F\nv,0.5\np,\nz,\n"},
        {"A": ",p,v,z\nz',,,\nv',-2,,\np',,1.5,\n", "B": "0\n0.5\n0\n"},
        {"A": "name,p,v,z\np,0,1.5,0\nv,-2,0,0\nz,0,0,0\n", "B": "name,F\np,0\nv,0.5\nz,0\n"},
        {"A": "p,v,z\n0,1.5,0\n-2,0,0\n0,0,0\n", "B": "F\n0\n0.5\n0\n"},
        {"A": "p,0,1.5,0\nv,-2,0,0\nz,0,0,0\n", "B": "v,0.5\np,0\nz,0\n"},
        {"A": ",0,1,2\n0,0,1.5,0\n1,-2,0,0\n2,0,0,0\n", "B": ",0\n0,0\n1,0.5\n2,0\n"},
        {"A": "0,1,2\n0,1.5,0\n-2,0,0\n0,0,0\n", "B": "0\n0\n0.5\n0\n"},
        {"A": "0 1.5 0\n-2 0 0\n0 0 0\n", "B": "0\n0.5\n0\n"},
        {"A": "0,1.5,0,\n-2,0,0,\n0,0,0,\n", "B": "0,\n0.5,\n0,\n"},
        {"A": ",1.5,\n-2,,\n,,\n", "B": "\n0.5\n\n"},
    ],
)
def test_layouts(load, tables):
    system = load(tables)
    assert (system.A.tolist(), system.B.tolist()) == (A, B)


def test_labels_are_matched_by_name_in_every_table(load):
    system = load({"A": ",p,v\ne1,1,2\ne2,3,4", "E": ",v,p\ne2,5,0\ne1,6,7", "B": ",F\ne2,8\ne1,0", "C": ",v,p\ny,9,0"})
    assert (system.K.tolist(), system.B.tolist(), system.C.tolist()) == ([[7, 6], [0, 5]], [[0], [8]], [[0, 9]])
    assert (system.equation_labels, system.output_labels) == (("e1", "e2"), ("y",))


def test_the_feedthrough_is_matched_by_name_too(load):
    system = load({"A": ",p\np,1", "B": ",F,G\np,1,2", "C": ",p\ny,1", "D": ",G,F\ny,3,4"})
    assert system.to_control().D.tolist() == [[4, 3]]


def test_marks_and_expressions(load):
    assert load({"A": "x,\n*,X", "B": "x\n0"}).A.tolist() == [[True, False], [True, True]]
    k, c = sympy.symbols("k c")
    system = load({"A": "-k,k\nk,-k - c/2", "B": "c\nk", "C": "c,k"})
    assert (system.A.tolist(), system.B.tolist(), system.C.tolist()) == (
        [[-k, k], [k, -k - c / 2]],
        [[c], [k]],
        [[c, k]],
    )
    assert load({"A": "k\n\n", "B": "c\n\n"}, names={"C": None}).A.tolist() == [[k]]
    assert len(load({"A": "x,2\n0,x", "B": "1\n0"}).A.free_symbols) == 2


def test_a_table_of_blanks_keeps_its_size(load):
    assert load({"A": ",\n,\n", "B": "1\n0\n"}).A.tolist() == [[0, 0], [0, 0]]
    assert load({"A": ",\n,2\n", "B": "\n\n"}).A.tolist() == [[0, 0], [0, 2]]
    assert load({"A": "1,0\n0,1\n", "B": ",\n,\n"}).B.tolist() == [[0, 0], [0, 0]]


def test_empty_rows_are_always_told(load):
    assert "empty rows were read as zeros: 3" in str(load({**BARE, "A": "0,1.5,0\n-2,0,0\n\n"}))
    assert "empty rows were skipped: 2" in str(load({**BARE, "A": "0,1.5,0\n\n-2,0,0\n0,0,0"}))


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({**LABELLED, "B": ",F\np,0\nve,0.5\nz,0\n"}, 'Did you mean "vé"'),
        ({**LABELLED, "B": "p,0\nve,0.5\nz,0\n"}, "ve|label"),
        ({**LABELLED, "A": LABELLED["A"].replace("\nz,", "\nzz,")}, "zz|z"),
        ({**LABELLED, "A": LABELLED["A"].replace("1.5", "1.5 +")}, "A.csv, row 2, column 3"),
        ({**BARE, "A": "0,1.5,0\n-2,0\n0,0,0"}, "row 2 has 2 cells"),
        ({**BARE, "A": "0,1.5,0\n\n\n-2,0,0"}, "remove empty rows"),
        ({**BARE, "B": "0\n1"}, "2 rows of data where 3"),
        ({**BARE, "B": "0\nNaN\n0"}, "no finite value"),
        ({**BARE, "B": "0\n1e-999\n0"}, "beyond the range"),
        ({**BARE, "B": "0\n2026-01-02\n0"}, "date"),
        ({**BARE, "B": '0\n"1,234"\n0'}, "thousands"),
        ({**BARE, "B": "0\n9**9**9\n0"}, "limit"),
        ({**BARE, "B": "0\n(0.5)\n0"}, "negative number"),
        ({"A": "p,v,\n0,1,p\n2,0,v", "B": "F\n0\n1"}, "corner of labels"),
        ({**LABELLED, "B": ",F,Remarks\np,0,ok\nvé,1,\nz,0,"}, "Remarks"),
        ({"A": ",a\nb,c", "B": "d\ne"}, "labels or symbols"),
        ({**LABELLED, "A": LABELLED["A"].replace("\nz,", "\nzz,")}, "A.csv has the label"),
        ({**BARE, "A": "% exported by MATLAB"}, "A.csv holds no data"),
        ({**BARE, "A": BARE["A"] + ",,\n,,\n,,7"}, "A.csv, row 6, column 3 is far from the rest"),
        ({**BARE, "C": "#BEZUG!,1,0\n1,0,0"}, "C.csv, row 1, column 1"),
        ({"A": ",1\n2,3", "B": "\n1", "C": "2k,\n,1"}, "C.csv, row 1, column 1"),
        ({"A": "A1,A2\n0,1\n2,3", "B": "B1\n0\n1", "C": "C1,C2\n1,0"}, '"C1", which matches no other'),
        ({**BARE, "B": "| u |\n|--:|\n| 0 |"}, "Markdown table"),
        ({**BARE, "B": "0\n1.5D+00\n0"}, "exponents with E"),
        ({**BARE, "B": "0\n1+2i\n0"}, "complex numbers as"),
        ({"A": "0 1\n-2 -3", "B": "0 -1\n1 -k"}, "symbols between spaces"),
        ({"A": ",1\n2,3", "B": ",1\n5,\n7,7"}, "3 rows of data where 2"),
        ({"A": ",4,2\n,3,5", "B": ",1\n,"}, "zeros or a margin"),
        ({"A": "0,5", "B": "0,25"}, "one number with a decimal comma"),
        ({"A": "p,v,\n0,1,p\n2,0,v", "B": "0\n1"}, "corner of labels"),
        ({**BARE, "A": "Plant\n#end"}, "A.csv holds no data"),
        ({"A": BARE["A"]}, "No input matrix"),
    ],
)
def test_doubtful_tables_name_the_cause(load, tables, cause):
    with pytest.raises(sc.ModelError, match=cause):
        load(tables)


def test_workbooks(workbook):
    shifted = [[], [None, None, "p", "v"], [None, "v", "-k", None], [None, "p", None, 1.234]]
    system = workbook({"a": shifted, "B ": [["Inputs"], [None, "F"], ["p", None], ["v", True]]})
    assert (str(system.A.tolist()), system.B.tolist()) == ("[[0, 617/500], [-k, 0]]", [[False], [True]])
    system = workbook({"A": [[None, 1.5], [-2]], "B": [[None], [0.5], [0]]})
    assert (system.A.tolist(), system.B.tolist()) == (A, B)
    assert "ends 1 row early" in str(system)
    with pytest.raises(sc.ModelError, match="formula without a saved value"):
        workbook({"A": [["=1+1"]], "B": [[1]]})


def cells(text):
    """Rows are separated by /, and blank cells are not stored."""
    return [[cell or None for cell in row.split(",")] for row in text.split("/")]


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"A": ",1.5/-2", "B": "/0.5//1"}, "write 0 in the last cell of sheet A"),
        ({"A": "1,2/3,4", "B": "/0.5/1"}, "write 0 in the last cell of sheet A"),
        ({"A": "Plant/p,x/v,x,x", "B": "/x"}, "may be a title"),
        ({"A": "0,1/2,3/4,5", "B": "0/6"}, "sheet B are labels or data"),
        ({"A": "Plant/p,v/k/,b", "B": "F/a/k"}, "sheet B may be a title"),
        ({"A": "1/2", "B": "1/3"}, "labels or data"),
        ({"A": "d/p,1,-1/v,1", "B": "d/p,3/v,3"}, "may be a title"),
        ({"A": "p,v,z/k", "B": "F/b"}, "labels or symbols"),
        ({"A": "p,v//,2/3", "B": "F//1"}, "zeros or a margin"),
        ({"A": ",1,2/,,3", "B": ",1/,2"}, "labels or data"),
        ({"A": ",4,2/,,3", "B": ",1/,2"}, "zeros or a margin"),
        ({"A": "4,2/,3", "B": "1", "C": "1/2"}, "one output or several"),
        ({"A": "Plant/p,2,/v,1,2", "B": "Plant/1/2"}, "labels or symbols"),
        ({"A": "0/1,1/2,,2", "B": "2/1", "C": "2,,1"}, "labels or data"),
        ({"A": "//,,/,,x", "B": "", "E": "//,x,x/,x,x"}, "zeros or a margin"),
        ({"A": "/a", "B": "/1,1"}, "not square as written"),
        ({"A": "p,v/b,-c/a,b", "B": "a/b"}, "sheet B are labels or symbols"),
        ({"A": "p,v/,2/3,4", "B": "F/1/1", "C": "p,v"}, "sheet C holds no data"),
    ],
)
def test_workbooks_with_two_readings_are_refused(workbook, sheets, cause):
    with pytest.raises(sc.ModelError, match=cause):
        workbook({role: cells(text) for role, text in sheets.items()})


@pytest.mark.parametrize(
    ("sheets", "wanted"),
    [
        ({"A": ",1.5/-2", "B": "/0.5/1"}, "[[0, 1.5, 0], [-2, 0, 0], [0, 0, 0]], [[0], [0.5], [1]]"),
        ({"A": ",1.5/-2/,,0", "B": "/0.5"}, "[[0, 1.5, 0], [-2, 0, 0], [0, 0, 0]], [[0], [0.5], [0]]"),
        ({"A": ",1", "B": "0/1"}, "[[0, 1], [0, 0]], [[0], [1]]"),
        ({"A": "p,v/,2", "B": "F/1", "C": "p,v/1"}, "[[0, 2], [0, 0]], [[1], [0]], [[1, 0]]"),
        ({"A": "0,2/1,,3", "B": "0/1", "C": "0,,1"}, "[[2, 0], [0, 3]], [[0], [0]], [[0, 1]]"),
        ({"A": "-k/1,2", "B": "1"}, "[[-k, 0], [1, 2]], [[1], [0]]"),
        ({"A": "a,b/c,0", "B": "d/0"}, "[[a, b], [c, 0]], [[d], [0]]"),
        ({"A": "0,1/,2/3", "B": "0/4", "C": "0/5"}, "[[0, 2], [3, 0]], [[4], [0]], [[5, 0]]"),
        ({"A": ",p,v/p,k,1/v,2,b", "B": "b/1"}, "[[k, 1], [2, b]], [[b], [1]]"),
        ({"A": "1,2/3,4", "B": "k/1"}, "[[1, 2], [3, 4]], [[k], [1]]"),
        ({"A": "/,1,2/,3,4", "B": "/,0,1/,1,0"}, "[[1, 2], [3, 4]], [[0, 1], [1, 0]]"),
        ({"A": "name,p,v/p,1,2/v,3,4", "B": "5/6"}, "[[1, 2], [3, 4]], [[5], [6]]"),
        ({"A": "Of A/p,,1/v,2", "B": "Of B/p/v,3", "C": "Of C/y,4"}, "[[0, 1], [2, 0]], [[0], [3]], [[4, 0]]"),
    ],
)
def test_the_reading_that_assumes_least_is_taken(workbook, sheets, wanted):
    system = workbook({role: cells(text) for role, text in sheets.items()})
    matrices = [system.A, system.B, system.C] if "C" in sheets else [system.A, system.B]
    assert ", ".join(str(matrix.tolist()) for matrix in matrices).replace(".0", "") == wanted


@pytest.mark.parametrize(
    "sheets",
    [
        {"A": "0,1/2,3", "B": "0,,7/1"},
        {"A": "0,1/2,3", "B": "0/1", "C": "1,0//End"},
        {"A": "0,1/2,3", "B": "0,,mass,5/1"},
        {"A": ",p/p,1", "B": ",F/p,1", "C": ",p/y,1//Source"},
        {"A": ",1/2,3///,,,,42", "B": "/1"},
        {"A": ",1/2,3", "B": "1,,,,7/1"},
        {"A": ",1/2,3", "B": "/1", "C": "1" + "/" * 1000 + "7"},
    ],
)
def test_a_stray_cell_adds_nothing(workbook, sheets):
    with pytest.raises(sc.ModelError, match="set apart from the rest"):
        workbook({role: cells(text) for role, text in sheets.items()})


@pytest.mark.parametrize(
    ("tables", "states"),
    [
        ({"A": ",a,c/0,0,1/2,2,3", "B": ",u/0,0/2,4"}, "a"),
        ({"A": ",0,1/1,2,3/0,0,1", "B": ",0/1,4/0,0"}, "x[0]"),
        ({"A": ",2,3/0,0,1/1,2,3", "B": ",4/0,0/1,4"}, "x[0]"),
        ({"A": ",-0.5,7/-0.5,0,1/7,2,3", "B": ",0/0,0/1,4"}, "x[0]"),
        ({"A": ",a,b/0,0,1/0,2,3", "B": ",u/0,0/0,4"}, "a"),
        ({"A": ",V1,V2/1,0,1/2,2,3", "B": ",V1/1,0/2,4"}, "x[0]"),
        ({"A": "V1,V2/0,1/2,3", "B": "I/0/4"}, "V1"),
        ({"A": "# A matrix/0 1/2 3", "B": "# B matrix/0/4"}, "x[0]"),
        ({"A": "# Version 2/0 1/2 3", "B": "0/4/# End"}, "x[0]"),
        ({"A": "0 1/2 3/% end of data", "B": "0/4/% end of data"}, "x[0]"),
        ({"A": "0,0 1,0/2,0 3,0", "B": "0,0/4,0"}, "x[0]"),
    ],
)
def test_indexes_and_comments_of_any_kind(load, tables, states):
    system = load({role: text.replace("/", "\n") for role, text in tables.items()})
    assert (system.A.tolist(), system.B.tolist(), system.state_labels[0]) == ([[0, 1], [2, 3]], [[0], [4]], states)


def test_comments_that_share_a_word_are_titles(load):
    assert load({"A": "# A matrix\n0 1\n2 3", "B": "# B matrix\n0 1\n4 0"}).input_labels == ("u[0]", "u[1]")


def test_symbols_beside_a_named_corner_and_in_the_first_row_of_C(load):
    system = load({"A": "A,p,v\ndp/dt,0,1\ndv/dt,-k,-c", "B": "B,F\ndp/dt,0\ndv/dt,1/m"})
    assert (str(system.A.tolist()), system.input_labels) == ("[[0, 1], [-k, -c]]", ("F",))
    assert str(load({"A": "0,1\n-k,-c", "B": "0\n1", "C": "k,c\n1,0"}).C.tolist()) == "[[k, c], [1, 0]]"
    assert str(load({"A": ",1\n-k,-c", "B": "\n1", "C": "k,\n,1"}).C.tolist()) == "[[k, 0], [0, 1]]"


def test_row_labels_before_a_blank_last_column_are_no_corner(load):
    assert str(load({"A": "p,k,\nv,1,", "B": "p,b\nv,2"}).A.tolist()) == "[[k, 0], [1, 0]]"


def test_a_blank_feedthrough_between_labels(load):
    system = load({"A": "A,p\np,1", "B": "B,F\np,2", "C": "C,p\ny,3", "D": "D,F\ny,"})
    assert system.to_control().D.tolist() == [[0]]


def test_a_blank_last_output_among_spacers(load):
    assert load({"A": ",p,v\n\np,,1\n\nv,2,", "B": ",F\n\np,\n\nv,1", "C": ",p,v\n\ny,1,\n\nz,,"}).noutputs == 2


def test_a_row_of_numbers_is_no_comment(load):
    system = load({**LABELLED, "C": ",p,vé,z\ny,1,0,0\n# of cars,0,0,1\n"})
    assert system.output_labels == ("y", "# of cars")


def test_the_feedthrough_of_one_output_may_be_a_column(load):
    assert load({"A": "-1", "B": "2,3", "C": "4", "D": "5\n6"}).to_control().D.tolist() == [[5, 6]]


def test_whole_numbers_as_labels_are_matched(load):
    system = load({"A": ",10,30\n10,0,1\n30,2,3\n", "B": ",0\n30,4\n10,0\n", "C": ",30,10\n0,5,0\n"})
    assert (system.A.tolist(), system.B.tolist(), system.C.tolist()) == ([[0, 1], [2, 3]], [[0], [4]], [[0, 5]])


@pytest.mark.parametrize(
    "tables",
    [
        {"A": ",1,\n2,,\n", "B": ",\n3,\n"},
        {"A": "p,,1,\nv,2,,\n", "B": "p,,\nv,3,\n"},
        {"A": "p,v\n\n,1\n\n2,\n\n", "B": "F\n\n0\n\n3\n\n"},
        {"A": "Plant,\np,v\n,1\n2,\n", "B": "Plant\nF\n\n3\n"},
    ],
    ids=["spare separators", "with row labels", "double-spaced", "titled"],
)
def test_empties_among_blank_zeros(load, tables):
    system = load(tables)
    assert (system.A.tolist(), system.B.tolist()) == ([[0, 1], [2, 0]], [[0], [3]])


def test_numbers_are_labels_or_data_for_the_whole_set(load, workbook):
    assert load({"A": "p,v\n0,3\n0,3", "B": "2\n2", "C": "0,1\n0,3"}).C.tolist() == [[0, 1], [0, 3]]
    assert workbook({"A": cells("0,1/,1.5/-2,3"), "B": cells("4/5")}).A.tolist() == [[0, 1.5], [-2, 3]]


@pytest.mark.parametrize(
    "tables",
    [
        {"A": " 2.0\n 4.0\n", "B": "1.0\n2.0\n"},
        {"A": "1.0 2.0\n3.0 4.0\n", "B": "1.0  2.0\n3.0  4.0\n"},
        {"A": "p -1 \nv 1 \n", "B": "p \nv \n"},
        {"A": "p  2.0\nv  4.0\n", "B": "p 1.0\nv 2.0\n"},
    ],
)
def test_blanks_between_spaces_are_refused(load, tables):
    with pytest.raises(sc.ModelError, match="blank cells between spaces"):
        load(tables)


@pytest.mark.parametrize(
    "tables",
    [
        {"A": "-1.00 -2.00\n-3.00 -4.00\n", "B": " 1.00\n 2.00\n"},
        {"A": " -1 -2\n -3 -4\n", "B": " 1\n 2\n"},
        {"A": "-1 -2 \n-3 -4 \n", "B": "1 \n2 \n"},
        {"A": "p v \n-1 -2 \n-3 -4 \n", "B": "F \n1 \n2 \n"},
        {"A": "-1  -2\n-3  -4\n", "B": "1\n2\n"},
    ],
)
def test_padding_is_no_blank(load, tables):
    system = load(tables)
    assert (system.A.tolist(), system.B.tolist()) == ([[-1, -2], [-3, -4]], [[1], [2]])


STRAYS = {
    "two-row header": lambda rows: [["Details", "Values"], *rows],
    "title and year": lambda rows: [["Model", 2026], *rows],
    "centred title": lambda rows: [[None, "Plant"], *rows],
    "footer": lambda rows: [*rows, [], ["End"]],
    "comments": lambda rows: [[*row, "ok" if k else "Comment"] for k, row in enumerate(rows)],
}


@pytest.mark.parametrize("stray", STRAYS)
@pytest.mark.parametrize("frame", ["both", "equations", "header", "rows", "bare"])
@pytest.mark.parametrize("where", ["A", "AB"])
def test_stray_text_never_becomes_symbols(workbook, load, stray, frame, where):
    sheets, texts = {}, {}
    labels = {"both": "pvz", "rows": "pvz", "equations": "efg"}.get(frame)
    for role, matrix, header in (("A", A, ["p", "v", "z"]), ("B", B, ["F"])):
        rows = [[labels[k], *row] for k, row in enumerate(matrix)] if labels else matrix
        rows = rows if frame in ("rows", "bare") else [[None] * bool(labels) + header, *rows]
        sheets[role] = rows = STRAYS[stray](rows) if role in where else rows
        cells = [["" if cell is None else str(cell) for cell in row] for row in rows]
        texts[role] = "".join(",".join(row + [""] * (max(map(len, rows)) - len(row))) + "\n" for row in cells)
    for read, tables in ((workbook, sheets), (load, texts)):
        with pytest.raises(sc.ModelError):
            read(tables)


def test_stray_text_is_named_and_symbols_are_spared(workbook, load):
    inputs = [[None, "F"], ["p", 0], ["v", 1]]
    with pytest.raises(sc.ModelError, match="sheet A is not square as written, and holds the text p, v"):
        workbook({"A": [[None, "p", "v"]], "B": inputs})
    with pytest.raises(sc.ModelError, match="p, v start rows of both sheet A and B"):
        workbook({"A": [["p", 1], ["v", 2]], "B": inputs[1:]})
    system = workbook({"A": [["a", "b"], ["d", "e"], ["g", None, 0]], "B": [["a"]]})
    assert str(system.A.tolist()) == "[[a, b, 0], [d, e, 0], [g, 0, 0]]"
    assert "Sheet B ends 2 rows early" in str(system)
    system = load({"A": "Plant\np,v,z\n0,1.5,0\n-2,0,0\n0,0,0\n", "B": "Plant\nF\n0\n\n1\n"})
    assert (system.input_labels, system.B.tolist()) == (("F",), [[0], [0], [1]])


def test_second_order_tables(load):
    system = load({"M": ",a,b\na,2,\nb,,3", "K": ",b,a\na,1,4\nb,5,1", "B": ",F\nb,1\na,0"})
    assert (system.state_labels, system.A[2:, :2].tolist()) == (("a", "b", "a'", "b'"), [[-4, -1], [-1, -5]])


def test_random_tables_read_back(load, rng):
    for _ in range(150):
        n, m, header, labels = rng.integers(2, 5), rng.integers(1, 3), *(rng.random(2) < 0.5)
        matrices = {role: rng.choice([0, 0, 0, 7, -3.5], shape) for role, shape in {"A": (n, n), "B": (n, m)}.items()}
        if not any(map(np.any, matrices.values())):
            continue  # Without one number, nothing tells labels from symbols.
        if not any(matrix[0].any() or matrix[:, 0].any() for matrix in matrices.values()):
            continue  # Nothing tells these zeros from a margin.
        tables, zero = {}, rng.choice(["0", ""])
        for role, matrix in matrices.items():
            rows = [[f"s{r}"] * int(labels) + [f"{x:g}" if x else zero for x in row] for r, row in enumerate(matrix)]
            names = [f"{'s' if role == 'A' else 'u'}{c}" for c in range(matrix.shape[1])]
            tables[role] = "".join(",".join(row) + "\n" for row in [[""] * int(labels) + names] * int(header) + rows)
        system = load(tables)
        assert np.array_equal(system.A, matrices["A"]), tables
        assert np.array_equal(system.B, matrices["B"]), tables


def test_fuzzed_tables_give_a_model_or_an_error(load, rng):
    pieces = [*',,,;\n\n\n\t"x*01-.e(^ ', "p", "vé", "1,5", "sep=", "#", "\x00", ""]
    refused = 0
    for trial in range(600):
        tables = {**(LABELLED if trial % 2 else BARE), "C": "0,1,0"}
        for role in rng.choice(list(tables), rng.integers(1, 4)):
            start = rng.integers(len(tables[role]) + 1)
            tables[role] = tables[role][:start] + rng.choice(pieces) + tables[role][start + rng.choice([0, 1, 2, 99]) :]
        try:
            str(sc.check_controllability(load(tables)))
        except sc.ModelError:
            refused += 1
    assert 0 < refused < 600


@pytest.mark.parametrize("separator", [",", "\t"])
def test_julias_complex_numbers(load, separator):
    text = "0.0 + 0.0im,1.5 - 0.0im\n-2.0f-3 + 0.0f0im,0 + 0im\n".replace(",", separator)
    system = load({"A": text, "B": "0.0 + 0.0im\n1.0 - 2.5e-7im\n"})
    assert (system.A.dtype, system.A.tolist()) == (float, [[0, 1.5], [-0.002, 0]])
    assert system.B.tolist() == [[0], [1 - 2.5e-7j]]


@pytest.mark.parametrize("suffix", ["_cart", "-v2", " (1)", "1", "_d", "_PEM", "_B"])
def test_a_set_with_a_common_suffix(load, tmp_path, suffix):
    system = load({role + suffix: text for role, text in (BARE | {"Ts": "0.1"}).items()})
    assert (system.A.tolist(), system.B.tolist(), system.dt) == (A, B, 0.1)
    assert sc.load(tmp_path / f"B{suffix}.csv") == system


def test_a_set_with_a_suffix_yields_to_any_other_model(load, tmp_path):
    with pytest.raises(sc.ModelError, match=r"several models \(A_new.csv, A_old.csv"):
        load({"A_old": "-7", "B_old": "1", "A_new": "-8", "B_new": "1"})
    (tmp_path / "plant.json").write_text('{"A": -9, "B": 1}')
    assert load({}).A.tolist() == [[-9]]
    assert load(BARE).A.tolist() == A
    assert sc.load(tmp_path / "A_old.csv").A.tolist() == [[-7]]


def test_a_K_that_does_not_fit_may_be_a_gain(load):
    with pytest.raises(sc.ModelError, match='gain.*"K=None"'):
        load(BARE | {"K": "1,2,3\n"})
    assert load({}, names={"K": None}).A.tolist() == A
