import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.fuzzing import workbook
from wsbench.core.errors import InputError
from wsbench.readers.formats.tables.headings import heading
from wsbench.readers.formats.tables.reading import Dialect, read_table


def table_of(content, **dialect):
    data = content.encode() if isinstance(content, str) else content
    return read_table(data, Dialect(**dialect), lambda row: "x" in [it.name for it in row], [])


ROWS = [["id", "x", "y"], ["a", 1.5, -2], ["b", 1030, 4.25]]
ORDINARY = {
    "clean": "id,x,y\na,1.5,-2\nb,1030,4.25\n",
    "decimal commas": "id;x;y\na;1,5;-2\nb;1.030;4,25\n",
    "quoted commas": 'id,x,y\na,"1,5",-2\nb,1030,"4,25"\n',
    "thousands": 'id,x,y\na,1.5,-2\nb,"1,030",4.25\n',
    "tabs": "id\tx\ty\na\t1,5\t-2\nb\t1030\t4,25",
    "aligned": "id   x (m)  y (m)\n a    1.5\t-2\n b  1030    4.25  # last\n",
    "declared": "sep=|\nid|x|y\na|1.5|-2\nb|1030|4.25\n",
    "padded": "ID , X [m] , Y\n a , 1.5 , −2 \n b , 1030 , 4.25\n",
    "title": "Survey, 2024\nBy us\n\nid,x,y\na,1.5,-2\nb,1030,4.25\n",
    "spaced title": "Survey of 2024\nid x y\na 1.5 -2\nb 1030 4.25\n",
    "empty rows and columns": ",,,,\n,id,,x,y,\n,a,,1.5,-2,\n,,,,\n,b,,1030,4.25,\n",
    "comments": '# it"s a note\nid,x,y\n% more\na,1.5,-2\n// b,0,0\nb,1030,4.25\n',
    "commented header": "# id x y\na 1.5 -2\nb 1030 4.25\n",
    "units and total": "id,x,y\n-,m,m\na,1.5,-2\nb,1030,4.25\nTotal,1031.5,2.25\n",
    "workbook": workbook(notes=[["Read me"]], data=[["Survey"], [], *([None, *r] for r in ROWS)]),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_ordinary_files_read_as_the_clean_one(form):
    table = table_of(ORDINARY[form])
    assert [it.name for it in table.headings] == ["id", "x", "y"]
    assert table.ids(0) == ["a", "b"]
    assert table.numbers([1, 2]).tolist() == [[1.5, -2], [1030, 4.25]]


@settings(max_examples=60)
@given(
    st.lists(st.tuples(*[st.integers(-99999, 99999)] * 3), min_size=2, max_size=8),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    st.booleans(),
)
def test_numbers_survive_any_delimiter_and_decimal_mark(rows, marks, has_header):
    values = [[number / 100 for number in row] for row in rows]
    lines = [
        marks[0].join(f"{value:.2f}".replace(".", marks[1]) for value in row) for row in values
    ]
    table = table_of("\n".join([marks[0].join("xyz")] * has_header + lines))
    assert table.numbers([0, 1, 2]).tolist() == values


@pytest.mark.parametrize("cell", ["abc", "nan", "inf", "1_0", "", "1.2.3", "1e999", "#N/A"])
def test_a_cell_that_is_no_number_is_an_error_with_its_place(cell):
    with pytest.raises(InputError, match=r"row 4, column 2 \('x'\)"):
        table_of(f"id,x,y\n\na,1,2\nb,{cell},3\n").numbers([1, 2])


def test_an_unclear_decimal_mark_is_asked_for():
    text = "x\ty\n1,234\t5\n2,500\t6\n"
    with pytest.raises(InputError, match=r"row 2, column 1.*--decimal"):
        table_of(text).numbers([0])
    assert table_of(text, decimal="comma").numbers([0]).ravel().tolist() == [1.234, 2.5]
    assert table_of(text, decimal="point").numbers([0]).ravel().tolist() == [1234, 2500]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,x,y\n1,1,5,2\n2,3,5,4\n", "row 2: has 4 cells"),
        ("id x y\na 1 2\nb 3\nc 4 5\n", "row 3: has 2 cells"),
        ('id,x,y\na,1,2\n"b,3,4\nc,5,6\n', "row 3: a quotation mark"),
        ("id,x,y\n", "no rows"),
    ],
)
def test_rows_whose_cells_slipped_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        table_of(text)


def test_ids_may_begin_like_comments():
    assert table_of("id,x,y\n#1,0,0\n#2,1,1\n").ids(0) == ["#1", "#2"]


@pytest.mark.parametrize("text", ["x (km)", "X [KM]", "x_km", "x/km", "x in kilometres"])
def test_units_in_headings(text):
    assert (heading(text).name, heading(text).unit) == ("x", "km")
