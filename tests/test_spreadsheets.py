from fractions import Fraction

import pytest

from derive.errors import InputError
from derive.spreadsheets import number, read_sheet


@pytest.fixture
def sheet(tmp_path):
    def saved(content, **options):
        (tmp_path / "a.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sheet(tmp_path / "a.csv", **options)

    return saved


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("delimiter", "newline"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_cells_and_lines_do_not_depend_on_how_the_file_was_saved(sheet, encoding, delimiter, newline):
    text = 'Marks, term 1\n\nname|mark\n"Sá, José"| 07 |\n||\nAna|3\n'
    read = sheet(text.replace("|", delimiter).replace("\n", newline).encode(encoding))
    header, rows = read.under(lambda row: "mark" in row.cells)
    assert header.line == 3
    assert [(row.line, row.cells) for row in rows] == [(4, ("Sá, José", "07")), (6, ("Ana", "3"))]
    assert read.guessed_encoding == (encoding == "cp1252")


def test_a_declared_delimiter_and_a_named_encoding_are_used(sheet):
    (row,) = sheet("sep=|\nŁukasz|1,5\n".encode("cp1250"), encoding="cp1250").rows
    assert (row.line, row.cells) == (2, ("Łukasz", "1,5"))


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"\n,,\n", "empty"), (b"PK\x03\x04", "workbook"), (b'a,b\n1,"2\n3,4\n', r"a.csv:2: a quotation mark")],
)
def test_a_file_that_cannot_be_split_is_refused(sheet, content, message):
    with pytest.raises(InputError, match=message):
        sheet(content)


def test_numbers_are_exact_and_groups_have_three_digits():
    assert number("1.234,5", ",") == number("1,234.5") == number("1\u00a0234.5") == Fraction(2469, 2)
    assert number("1,5E-03", ",") == Fraction(3, 2000)
    assert [number(text) for text in ("1,5", "", ".", "nan", "1/2", "1e999999")] == [None] * 6
