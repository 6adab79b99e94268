"""Workbooks through LibreOffice."""

import re
import subprocess
import zipfile

from python_calamine import CalamineWorkbook

from tests.support.servers import program


def rows(path, sheet):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python(skip_empty_area=False)


def figure(path, symbol):
    """Its value in each period of the Result sheet."""
    return [row[1] for row in rows(path, "Result") if row[0] == symbol]


def rewrite(source, target, changes=None):
    """A copy with no cached values, so that nothing can pass for calculated. `changes` sets cells of Inputs."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name.startswith("xl/worksheets/sheet"):
                content = re.sub(rb"</f><v>[^<]*</v>", b"</f>", content)
            if name == "xl/worksheets/sheet1.xml":
                for cell, value in (changes or {}).items():
                    pattern = rf'(<c r="{cell}"[^>]*><v>)[^<]*'.encode()
                    content, count = re.subn(pattern, rf"\g<1>{value!r}".encode(), content)
                    assert count == 1
            new.writestr(name, content)
    return target


def recalculate(paths, folder):
    """Returns the folder with LibreOffice's copies, under the same names."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *paths]
    subprocess.run(command, check=True, capture_output=True)
    return folder / "out"
