import pytest

from fem.errors import AnalysisWarning, InputError
from fem.model.input.text import MAX_BYTES, read_text

TEXT = '# Böschung, 30°\nunit_weight = "20 kN/m³"\n'
WIDE = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


def read(folder, data):
    (folder / "a.toml").write_bytes(data)
    return read_text(folder / "a.toml")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, end):
    text = TEXT.replace("\n", end)
    for encoding in ("utf-8", *WIDE):
        assert read(tmp_path, text.encode(encoding)) == TEXT
        assert read(tmp_path, ("\ufeff" + text).encode(encoding)) == TEXT
    assert read(tmp_path, text.encode("cp1252") + b"\x1a") == TEXT


@pytest.mark.parametrize("comment, encoding", [("Откос Ѓ", "cp1251"), ("Ťažká", "cp1250"), ("斜面、安定", "cp932")])
def test_a_comment_in_another_code_page_does_not_stop_the_reading(tmp_path, comment, encoding):
    assert read(tmp_path, f"# {comment}\nyoung = 5e4\n".encode(encoding)).split("\n")[1:] == ["young = 5e4", ""]


@pytest.mark.parametrize(
    "data, message",
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "binary"),
        (b"PK\x03\x04sheet", "workbook"),
        (TEXT.encode("utf-16")[:-1], "line 2: .* UTF-16"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, data, message):
    with pytest.raises(InputError, match=f"a.toml: .*{message}"):
        read(tmp_path, data)


def test_missing_and_huge_files_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"none\.toml: the file cannot be read"):
        read_text(tmp_path / "none.toml")
    with pytest.raises(InputError, match="20 MB"):
        read(tmp_path, b" " * (MAX_BYTES + 1))


def test_one_stray_byte_does_not_garble_the_rest(tmp_path):
    (tmp_path / "a").write_bytes("Lümî-Laç 30".encode() + b"\xb0")
    assert read_text(tmp_path / "a") == "Lümî-Laç 30°"


def test_a_foreign_code_page_warns(tmp_path):
    (tmp_path / "a").write_bytes("c = 5\ntitle = 'Откос'".encode("cp1251"))
    with pytest.warns(AnalysisWarning, match="line 2"):
        assert read_text(tmp_path / "a").startswith("c = 5")
