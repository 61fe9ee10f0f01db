"""Names come out as they were saved, or the file is refused with the fix."""

import pytest

import hadr

# ruff: noqa: RUF001
NAMES = {
    "cp1250": ["Łódź", "Győr", "Plzeň"],
    "cp1251": ["Харків", "Ош", "Центральный склад"],
    "cp1252": ["Nariño", "Chocó", "Quibdó", "Dépôt de São Tomé"],
    "cp1253": ["Λέσβος", "Κως"],
    "cp1254": ["Kahramanmaraş", "Adıyaman", "İslahiye"],
    "cp1255": ["חיפה", "עכו"],
    "cp1256": ["إدلب", "مخيم الشمال"],
    "cp1257": ["Šiauliai", "Rēzekne", "Jõhvi"],
    "cp1258": ["Đà Lân", "Sơn La"],
    "cp874": ["ภูเก็ต", "ตาก"],
    "cp932": ["仙台", "いわき"],
    "cp949": ["포항", "울진"],
    "gbk": ["汶川", "中央救灾物资仓库"],
    "big5": ["花蓮", "南投"],
    "cp850": ["Jérémie", "Léogâne"],
    "mac_roman": ["Jérémie", "Nariño"],
}
SAVED = [(page, name) for page, names in NAMES.items() for name in names]


def places(folder, name, page, end="\r\n"):
    (folder / "nodes.csv").write_bytes(end.join(["id,name", "N0,Hill", f"N1,{name}", ""]).encode(page))
    return folder


@pytest.mark.parametrize(("page", "name"), SAVED)
def test_a_code_page_is_never_guessed(tmp_path, page, name):
    with pytest.raises(hadr.InputError, match=r"nodes.csv, line 3: 'N1,.*CSV UTF-8.*--encoding"):
        hadr.read(places(tmp_path, name, page))


@pytest.mark.parametrize(("page", "name"), SAVED)
def test_a_named_code_page_gives_the_name_as_it_was_saved(tmp_path, page, name):
    scenario = hadr.read(places(tmp_path, name, page), encoding=page)
    assert (scenario.nodes[1]["name"], scenario.notes) == (name, ())


@pytest.mark.parametrize("named", [None, "cp1252"])
@pytest.mark.parametrize("form", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_whatever_code_page_is_named(tmp_path, form, named):
    assert hadr.read(places(tmp_path, "Nariño إدلب", form), encoding=named).nodes[1]["name"] == "Nariño إدلب"


@pytest.mark.parametrize("end", ["\n", "\r", "\r\n"])
def test_the_refusal_shows_the_line(tmp_path, end):
    with pytest.raises(hadr.InputError, match="line 3: 'N1,Nari\ufffdo' is not text in UTF-8"):
        hadr.read(places(tmp_path, "Nariño", "cp1252", end))


def test_a_unicode_file_with_a_stray_byte_is_not_read_in_a_code_page(tmp_path):
    (tmp_path / "nodes.csv").write_bytes("id\nChocó\n".encode("utf-8-sig") + "Nariño".encode("cp1252"))
    with pytest.raises(hadr.InputError, match="line 3"):
        hadr.read(tmp_path, encoding="cp1252")


def test_json_is_read_by_the_same_rule(tmp_path):
    (path := tmp_path / "s.json").write_bytes('{"nodes":\n[{"id": "Nariño"}]}'.encode("cp1252"))
    with pytest.raises(hadr.InputError, match=r"s\.json, line 2"):
        hadr.read(path)
    assert hadr.read(path, encoding="cp1252").nodes[0]["id"] == "Nariño"


def test_a_command_takes_the_code_page(cli, tmp_path):
    (folder := tmp_path / "scenario").mkdir()
    places(folder, "Київ", "cp1251")
    (folder / "settings.csv").write_text("setting,value\nname,літр\n", "utf-8")
    assert "--encoding" in cli("convert", "scenario", "-o", "out.json", status=2).stderr
    cli("convert", "scenario", "-o", "out.json", "--encoding", "cp1251")
    scenario = hadr.read("out.json")
    assert (scenario.nodes[1]["name"], scenario.settings["name"]) == ("Київ", "літр")
    assert "must be a name such as" in cli("check", "scenario", "--encoding", "ansii", status=2).stderr
    assert "is not text in ascii" in cli("check", "scenario", "--encoding", "ascii", status=2).stderr
