import codecs

import pytest

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.files.atomic import write_atomically
from acousmatic.files.text import MAX_BYTES, decode, read_text

TEXT = "listener,winner\nZoë,Flûte\n"


@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_every_way_of_saving_gives_the_same_text(tmp_path, codec, ending):
    (tmp_path / "a.csv").write_bytes(TEXT.replace("\n", ending).encode(codec))
    assert read_text(tmp_path / "a.csv") == TEXT


@pytest.mark.parametrize("text", ["Canção", "ÉTÉ", "«\xa0été\xa0»", "¿Qué?", "„Größe“", "20°"])
def test_western_text_is_read_and_the_assumption_noted(text):
    decoded = decode(f"x\n{text}".encode("cp1252"), "a.csv")
    assert decoded.text == f"x\n{text}"
    assert "line 2" in decoded.note


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        ("Скрипка", "cp1251"),
        ("Βιολί", "cp1253"),
        ("Głos", "cp1250"),
        ("バイオリン", "cp932"),
        ("小提琴", "gbk"),
        ("바이올린", "cp949"),
        ("Flûté", "mac_roman"),
        ("Flöte süß", "cp850"),
    ],
)
def test_another_alphabet_is_asked_about_and_the_right_one_offered(text, codec):
    data = f"item\n{text}\n".encode(codec)
    with pytest.raises(Ambiguity, match="line 2") as doubt:
        decode(data, "a.csv")
    assert (("encoding", codec),) in [fix.options for fix in doubt.value.fixes]
    assert decode(data, "a.csv", codec).text == f"item\n{text}\n"


def test_a_file_pasted_together_from_two_encodings_is_refused():
    with pytest.raises(Ambiguity, match=r"line 2: .* although line 1 is"):
        decode("Zoë\n".encode() + "Zoë\n".encode("cp1252"), "a.csv")


def test_a_byte_order_mark_outranks_the_option():
    assert decode(codecs.BOM_UTF8 + "é".encode(), "a.csv", "cp1251").text == "é"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"RIFF\xff\0\0\0WAVEfmt \x10\0\0\0", None, "not a text file"),
        (b"a", "klingon", "not a text encoding"),
        (b"a", "hex", "not a text encoding"),
        (b"a\n\xff", "utf-8", "line 2"),
    ],
)
def test_what_cannot_be_decoded_is_named(data, encoding, message):
    with pytest.raises(UserError, match=message):
        decode(data, "a.csv", encoding)


def test_an_oversized_file_is_refused_at_the_stated_limit(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(UserError, match="limit of 250 MB"):
        read_text(tmp_path / "a.csv")


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(UserError, match="no file"):
        read_text(tmp_path / "a.csv")
    with pytest.raises(UserError, match="is a folder"):
        read_text(tmp_path)


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a.txt", "old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(UserError, match="No space left"):
        write_atomically(tmp_path / "a.txt", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
