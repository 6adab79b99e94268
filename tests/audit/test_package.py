import csv
import io
import json
import shutil
import subprocess
import zipfile

import pyarrow.parquet as pq
import pytest

from tests.audit.conftest import FORMULA
from tests.support import office
from tests.support.plants import cli
from tests.support.servers import program


@pytest.fixture
def members(closed):
    with zipfile.ZipFile(closed / "package.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rows(members, table):
    return list(csv.DictReader(io.StringIO(members[f"tables/{table}.csv"].decode("utf-8-sig"))))


def pdf_text(content):
    command = [program("pdftotext"), "-", "-"]
    return " ".join(subprocess.run(command, input=content, capture_output=True, check=True).stdout.decode().split())


def test_the_data_package_describes_every_table_reading_and_original(members):
    resources = {each["path"]: each for each in json.loads(members["datapackage.json"])["resources"]}
    assert set(resources) == {name for name in members if "/" in name}
    for path in (path for path in resources if path.endswith(".csv") and path.startswith("tables/")):
        header = members[path].decode("utf-8-sig").splitlines()[0]
        assert header.split(",") == [field["name"] for field in resources[path]["schema"]["fields"]]
    assert any(name.endswith("certificates_2023.csv") for name in members)


def test_readings_and_tables_hold_the_earlier_years_too(members):
    parts = [pq.read_table(io.BytesIO(content)) for name, content in members.items() if name.endswith(".parquet")]
    assert sum(map(len, parts)) == 732
    for table in ("daily", "monthly"):
        assert sum(float(row["measured"]) for row in rows(members, table) if row["channel"] == "grid") == 73_100
    assert len(rows(members, "loads")) == 105


def test_no_secret_goes_in(closed, members):
    private = (closed / "data/keys/signing.pem").read_bytes().splitlines()[1]
    assert not any(private in content or b"PRIVATE KEY" in content for content in members.values())
    assert (closed / "data/keys/signing.pem").stat().st_mode & 0o077 == 0


def test_users_text_stays_text(members):
    assert {row["vehicle"] for row in rows(members, "loads")} == {f"'{FORMULA}"}
    assert {row["reason"] for row in rows(members, "corrections")} == {f"'{FORMULA}"}
    text = pdf_text(members["report.pdf"])
    assert "#pagebreak() $x^2$ *bold* @ref \\ <label>" in text
    assert '#import "x": *bold* <b>' in text


def test_report_workbook_and_result_agree(members, tmp_path):
    result = json.loads(members["result.json"])
    text = pdf_text(members["report.pdf"])
    assert f"{result['ER']:,.2f}" in text
    assert "Draft" not in text
    (tmp_path / "a.xlsx").write_bytes(members["workbook.xlsx"])
    out = office.recalculate([office.rewrite(tmp_path / "a.xlsx", tmp_path / "b.xlsx")], tmp_path)
    assert office.figure(out / "b.xlsx", "ER") == pytest.approx([result["ER"]], rel=1e-9)


def test_an_open_period_gives_a_draft_that_verifies_as_one(folder, tmp_path):
    period = ("--from", "2023-10-01", "--to", "2024-03-01", "--plant", folder)
    assert cli("export", *period, "--out", tmp_path / "draft.zip").status == 0
    assert cli("verify", tmp_path / "draft.zip", "--json").json["periods"][0]["status"] == "draft"
    with zipfile.ZipFile(tmp_path / "draft.zip") as archive:
        assert "Draft: the period is not closed." in pdf_text(archive.read("report.pdf"))
        cached = office.figure(archive.extract("workbook.xlsx", tmp_path), "ER")
    assert cached == pytest.approx([cli("report", *period, "--json").json["ER"]])


def test_export_overwrites_no_other_file_and_hides_no_damage(closed, tmp_path):
    folder = shutil.copytree(closed, tmp_path / "plant")
    assert cli("export", "--year", 2024, "--out", folder / "plant.yaml", "--plant", folder).status == 2
    next((folder / "data/segments").rglob("*.parquet")).write_bytes(b"x")
    refused = cli("export", "--year", 2024, "--out", tmp_path / "new.zip", "--plant", folder)
    assert (refused.status, [path.name for path in tmp_path.iterdir()]) == (1, ["plant"])
