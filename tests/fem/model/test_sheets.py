import pytest

from fem.errors import InputError
from fem.laboratory.sheets import read_sheet


@pytest.fixture
def read(tmp_path):
    def reading(text, headings=None):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return read_sheet(tmp_path / "a.csv", headings)

    return reading


def table(sheet):
    return [(column.name, column.unit, column.cells) for column in sheet.columns]


@pytest.mark.parametrize("headings", [None, ["STRAIN", "q"]])
@pytest.mark.parametrize(
    "text",
    [
        "Strain (%),q (kPa)\n0.5,1250.5\n1.125,-3\n",
        "Strain\uff08%\uff09,q (kPa)\n\uff10\uff0e\uff15,1250.5\n1.125,-3\n",
        "Strain [%];q [kPa]\n0,5;1250,5\n1,125;-3",
        "Strain, %;q, kPa\n0,5;1.250,5\n1,125;\u22123\n",
        "Strain %\tq / kPa\n0,5\t1\u00a0250,5\n1,125\t-3\n",
        'Strain (%),q (kPa)\n"0,5","1250,5"\n"1,125",-3\n',
        'Strain (%), q (kPa)\n 0.5 , "1,250.5"\n1.125,-3\n',
        "sep=:\nStrain (%):q (kPa)\n0.5:1250.5\n1.125:-3\n",
        "Sand; loose\n\n,Strain,,q,\n,%,,(kPa),\n,,,,\n,0.5,,1250.5,\n,1.125,,-3,\n,,,,\n",
        "Sand;\nDepth;4,5\nStrain (%);q (kPa)\n0,5;1250,5\nStrain (%);q (kPa)\n# a note\n1,125;-3\n",
        ',"Strain\n(%)",q (kPa)\n0,0.5,1250.5\n1,1.125,-3\n',
    ],
)
def test_every_form_gives_the_same_table(read, text, headings):
    assert table(read(text, headings)) == [("Strain", "%", ["0.5", "1.125"]), ("q", "kPa", ["1250.5", "-3"])]


def test_headings_find_the_header_under_titles_as_wide_as_the_table(read):
    sheet = read("Project,Quay\n\nA_b,c\n1,2\n\n3\n", ["a b"])
    assert table(sheet) == [("A_b", None, ["1", "3"]), ("c", None, ["2", ""])]
    assert (sheet.lines, sheet.titles) == ([4, 6], [(1, ["Project", "Quay"])])


def test_words_indices_and_quantities_are_kept(read):
    sheet = read("soil;point[0];size;ratio (-)\nclay, soft;1.2.2024;4,5 in;1\n")
    assert [column.cells[0] for column in sheet.columns] == ["clay, soft", "1.2.2024", "4.5 in", "1"]
    assert [column[:2] for column in table(sheet)[1::2]] == [("point[0]", None), ("ratio", "")]


def test_one_column_may_have_decimal_commas(read):
    assert table(read("depth\n1,5\n2,25\n")) == [("depth", None, ["1.5", "2.25"])]


def test_other_numbers_show_which_mark_groups_thousands(read):
    assert read('a,b\n0.5,"1,500"\n').columns[1].cells == ["1500"]
    assert read("a;b\n2.000,5;1.500\n").columns[1].cells == ["1500"]
    assert read("a,b\n2,1.500\n").columns[1].cells == ["1.500"]


@pytest.mark.parametrize(
    "text, message",
    [
        ("a;b\n1;1,500\n", "line 2: '1,500' could mean 1.5000 or 1500"),
        ("a;b\n0,5;2\n1;1.500\n", "line 3: '1.500' could mean"),
        ("a,b\n1,2\n0,5,12\n", "line 3: '12' in column 3 has no heading"),
        ("a (kPa),b\nMPa,m\n1,2\n", "line 2: 'a' has two units"),
        ('a,b\n1,"2\n3,4\n5,6\n', "line 2: .* quotation mark"),
        ("1,2\n3,4\n", "not headings"),
        ("a,b\n", "no rows"),
        ("\n,,\n", "empty"),
    ],
)
def test_what_is_ambiguous_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
