import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

PROBLEM = """
import derive
print(derive.__file__)
exam = derive.Exam("Installed")
exam.question("Add.", derive.Derivation(derive.hold(1) + 1).equals(2))
"""


def test_the_wheel_holds_the_templates_and_builds_a_pdf_away_from_the_checkout(tmp_path, pytestconfig):
    root, site = pytestconfig.rootpath, tmp_path / "site"
    (wheel,) = WheelBuilder(str(root)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    assert [path.name for path in site.iterdir() if path.suffix != ".dist-info"] == ["derive"]
    assert sorted(os.listdir(site / "derive/templates")) == sorted(os.listdir(root / "templates"))

    (tmp_path / "p.py").write_text(PROBLEM)
    done = subprocess.run(
        [sys.executable, "-m", "derive", "build", "p.py", "-o", "out"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr.strip()) == (0, str(site / "derive/__init__.py"))
    assert (tmp_path / "out/p.pdf").read_bytes().startswith(b"%PDF")
